"""What is drawn over the 3D view: the legend, the labels and the markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.base.arrays import Array
from flankmap.core.reports.lettering import BREAK
from flankmap.workbench.compat import QtCore, QtGui
from flankmap.workbench.host.language import tr
from flankmap.workbench.views.nodes import group, node, unpickable

Colour = Sequence[float]

_PAPER, _INK = QtGui.QColor(252, 252, 252), QtGui.QColor(25, 25, 25)
_MARGIN, _BAR_WIDTH, _BAR_HEIGHT, _LINE = 10, 22, 240, 20
_REMARK_WIDTH, _LABEL_WIDTH = 210, 280
_RING, _BADGE = 10, 11
MARKER_REACH = _RING + 2 * _BADGE
"""Pixels from a marker's spot to its far edge."""


def _font(bold: bool = False) -> Any:
    font = QtGui.QFont()
    font.setPixelSize(13)
    font.setBold(bold)
    return font


def _card(width: int, height: int) -> tuple[Any, Any]:
    """Text is drawn by Qt on a card of its own: Coin's fonts lack µ, and any background may lie behind."""
    image = QtGui.QImage(width, height, QtGui.QImage.Format.Format_RGBA8888)
    image.fill(_PAPER)
    painter = QtGui.QPainter(image)
    painter.setFont(_font())
    painter.setPen(QtGui.QColor(130, 130, 130))
    painter.drawRect(0, 0, width - 1, height - 1)
    painter.setPen(_INK)
    return image, painter


def _width(lines: Sequence[str]) -> int:
    return max((QtGui.QFontMetrics(_font(True)).horizontalAdvance(line) for line in lines), default=0)


def _wrapped(text: str, width: int) -> list[str]:
    lines: list[str] = []
    for word in BREAK.split(text.strip()):
        if lines and QtGui.QFontMetrics(_font()).horizontalAdvance(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _image_node(image: Any) -> Any:
    picture = coin.SoImage()
    # Qt 6.9 renamed this.
    upside_down = image.flipped() if hasattr(image, "flipped") else image.mirrored()
    pixels = bytes(upside_down.constBits())
    picture.image.setValue(coin.SbVec2s(image.width(), image.height()), 4, pixels)
    return picture


def legend(
    title: Sequence[str],
    bar: Array | None,
    ticks: Sequence[str],
    keys: Sequence[tuple[Colour, str]],
    remarks: Sequence[str] = (),
) -> Any:
    """A card at the view's left edge. `bar` and `ticks` run from the bottom up; `keys` are single colours.

    `remarks` are sentences under the title, wrapped to the card.
    """
    title, keys = list(map(tr, title)), [(colour, tr(text)) for colour, text in keys]
    ticks = list(map(tr, ticks))
    labels = [*ticks, *(text for _, text in keys)]
    inner = max(_width(title), _BAR_WIDTH + 10 + _width(labels))
    if remarks:
        remarks = list(map(tr, remarks))
        inner = max(inner, _REMARK_WIDTH, _width(" ".join(remarks).split()))
        title += [line for remark in remarks for line in _wrapped(remark, inner)]
    width = 2 * _MARGIN + inner
    top = _MARGIN + _LINE * len(title) + 8
    bar_height = 0 if bar is None else _BAR_HEIGHT + 16
    image, painter = _card(width, top + bar_height + _LINE * len(keys) + _MARGIN)
    for number, line in enumerate(title):
        painter.setFont(_font(number == 0))
        painter.drawText(_MARGIN, _MARGIN + 12 + _LINE * number, line)
    painter.setFont(_font())
    if bar is not None:
        for row in range(_BAR_HEIGHT):
            colour = QtGui.QColor.fromRgbF(*bar[round((1 - row / (_BAR_HEIGHT - 1)) * (len(bar) - 1))])
            painter.fillRect(_MARGIN, top + row, _BAR_WIDTH, 1, colour)
        for y, tick in zip(
            np.linspace(top + _BAR_HEIGHT - 1, top, len(ticks)).round().astype(int).tolist(),
            ticks,
            strict=True,
        ):
            painter.drawLine(_MARGIN + _BAR_WIDTH, y, _MARGIN + _BAR_WIDTH + 4, y)
            painter.drawText(_MARGIN + _BAR_WIDTH + 10, y + 5, tick)
    for number, (rgb, text) in enumerate(keys):
        y = top + bar_height + _LINE * number
        painter.fillRect(QtCore.QRect(_MARGIN, y, _BAR_WIDTH, 13), QtGui.QColor.fromRgbF(*rgb))
        painter.drawText(_MARGIN + _BAR_WIDTH + 10, y + 12, text)
    painter.end()

    picture = _image_node(image)
    picture.vertAlignment = coin.SoImage.TOP
    # Its own camera fixes it to the screen; the group keeps it out of "fit all".
    camera = node(coin.SoOrthographicCamera, viewportMapping=coin.SoCamera.LEAVE_ALONE, position=(0, 0, 2))
    corner = node(coin.SoTranslation, translation=(-0.98, 0.97, 0))
    card = group(unpickable(), coin.SoResetTransform(), camera, corner, picture, kind=coin.SoAnnotation)
    return group(card, kind=lambda: coin.cast(coin.SoType.fromName("SoSkipBoundingGroup").createInstance(), "SoGroup"))


def _led(card: Any, slot: int) -> Any:
    """The card at the end of a leader."""
    down, leftwards = ((False, False), (True, True), (False, True), (True, False))[slot % 4]
    across, along = 24, 48 + 64 * (slot // 4 % 3)
    image = QtGui.QImage(card.width() + across, card.height() + along, card.format())
    image.fill(QtGui.QColor(0, 0, 0, 0))
    x, y = 0 if leftwards else across, along if down else 0
    spot = image.width() if leftwards else 0, 0 if down else image.height()
    corner = x + card.width() if leftwards else x, y if down else y + card.height()
    painter = QtGui.QPainter(image)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    for colour, width in ((_PAPER, 4), (_INK, 2)):
        painter.setPen(QtGui.QPen(colour, width))
        painter.drawLine(*spot, *corner)
    painter.drawImage(x, y, card)
    painter.end()
    picture = _image_node(image)
    picture.vertAlignment = coin.SoImage.TOP if down else coin.SoImage.BOTTOM
    picture.horAlignment = coin.SoImage.RIGHT if leftwards else coin.SoImage.LEFT
    return picture


def label(
    position: Sequence[float] | Array, lines: Sequence[str], stripe: Colour | None = None, slot: int | None = None
) -> Any:
    """A marker at a point, with a card beside it. With a slot the card stands off, each slot in a place of its own."""
    lines = [part for line in lines for part in _wrapped(tr(line), _LABEL_WIDTH)]
    left = 7 if stripe is None else 13
    image, painter = _card(_width(lines) + left + 7, 17 * len(lines) + 8)
    if stripe is not None:
        painter.fillRect(1, 1, 6, image.height() - 2, QtGui.QColor.fromRgbF(*stripe))
    for number, line in enumerate(lines):
        painter.setFont(_font(number == 0))
        painter.drawText(left, 17 + 17 * number, line)
    painter.end()
    card = _image_node(image) if slot is None else _led(image, slot)
    marker = node(coin.SoMarkerSet, markerIndex=coin.SoMarkerSet.CIRCLE_FILLED_9_9)
    return group(
        unpickable(),
        node(coin.SoTranslation, translation=tuple(position)),
        card,
        node(coin.SoBaseColor, rgb=(0, 0, 0)),
        node(coin.SoCoordinate3, point=(0, 0, 0)),
        marker,
        kind=coin.SoAnnotation,
    )


def marker(position: Sequence[float] | Array, colour: Colour, number: str) -> Any:
    """A ring round a point, which leaves the colours there in view, and a number beside it. It shows through the part."""
    image = QtGui.QImage(2 * MARKER_REACH, 2 * MARKER_REACH, QtGui.QImage.Format.Format_RGBA8888)
    image.fill(QtGui.QColor(0, 0, 0, 0))
    painter, paint = QtGui.QPainter(image), QtGui.QColor.fromRgbF(*colour)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    painter.translate(MARKER_REACH, MARKER_REACH)
    for pen, width in ((_PAPER, 6), (paint, 3.5)):
        painter.setPen(QtGui.QPen(pen, width))
        painter.drawEllipse(QtCore.QPointF(0, 0), _RING, _RING)
    badge = QtCore.QRectF(-_RING / 2 - 2 * _BADGE, -_RING / 2 - 2 * _BADGE, 2 * _BADGE, 2 * _BADGE)
    painter.setPen(QtGui.QPen(_PAPER, 1.5))
    painter.setBrush(paint)
    painter.drawEllipse(badge)
    painter.setPen(_PAPER if QtGui.qGray(paint.rgb()) < 128 else _INK)
    painter.setFont(_font(True))
    painter.drawText(badge, number, QtGui.QTextOption(QtCore.Qt.AlignmentFlag.AlignCenter))
    painter.end()
    picture = _image_node(image)
    picture.vertAlignment, picture.horAlignment = coin.SoImage.HALF, coin.SoImage.CENTER
    return group(unpickable(), node(coin.SoTranslation, translation=tuple(position)), picture, kind=coin.SoAnnotation)
