"""Looking closely at a result: a flank, a section, the charts, the zones' colours and the verdict."""

import re

import numpy as np
import pytest
import shop_parts
import user
from support import ROOT

import flankmap
from flankmap.workbench import api
from flankmap.workbench.compat import QtCore, QtGui, QtWidgets

NO_BUTTON = QtCore.Qt.MouseButton.NoButton
NICK = {"tooth": 5, "side": 1, "r": 12.3, "h": 7.0, "across": 1.2, "along": 1.6, "height": 30}


def window(name):
    return user.until(lambda: user.window().findChild(QtWidgets.QDialog, name), 15)


def part(parent, name):
    return next(own for own in parent.findChildren(QtWidgets.QWidget, name) if own.isVisible())


def mouse(widget, kind, pixel, held):
    spot = QtCore.QPointF(pixel.real, pixel.imag)
    button = NO_BUTTON if kind == "MouseMove" else user.LEFT
    event = QtGui.QMouseEvent(getattr(QtCore.QEvent.Type, kind), spot, spot, button, held, user.PLAIN)
    QtWidgets.QApplication.sendEvent(widget, event)


def drag(widget, start, end):
    mouse(widget, "MouseButtonPress", start, user.LEFT)
    mouse(widget, "MouseMove", end, user.LEFT)
    mouse(widget, "MouseButtonRelease", end, NO_BUTTON)
    user.wait()


def read(chart, pixel):
    mouse(chart, "MouseMove", pixel, NO_BUTTON)
    return part(chart.window(), "readout").text()


def first_number(text):
    return float(re.search(r"[−+]?[\d.]+", text)[0].replace("−", "-"))


def middle_of(chart, colour):
    """Of the pixels that show this test of red, green and blue, in the left two thirds of a chart."""
    image = chart.grab().toImage().convertToFormat(QtGui.QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(bytes(image.constBits()), np.uint8).reshape(image.height(), -1, 4).astype(int)
    rows, columns = np.nonzero(colour(*pixels[:, : 2 * image.width() // 3, :3].transpose(2, 0, 1)))
    return complex(np.median(columns), np.median(rows))


def test_find_a_nick_and_look_at_its_flank(document, tmp_path):
    outline = shop_parts.Involute(2, 12, 10, x=0.3)
    flanks = shop_parts.together(shop_parts.patch(**NICK), lambda places: -16 * places.v**2)
    scan = shop_parts.Part(outline, flanks).scan(25, noise=0.5, posed=False)
    np.savetxt(tmp_path / "scan.xyz", scan, "%.5f")
    gear = flankmap.Gear(module=2, teeth=12, length=10, profile_shift=0.3)
    job = flankmap.Job(gear, tolerances=flankmap.Tolerances(class_=7, limits={"thickness": [-20, 20]}))
    api.make_inspection(api.make_part(document, job), api.import_points(document, tmp_path / "scan.xyz"))
    user.press("FlankMap_Results")
    assert user.field("verdict").text().startswith("FAIL")
    defects = user.field("defects")
    assert [defects.item(0, column).text() for column in (0, 1)] == ["✗ 1. Nick or lump", "5 left"]
    table = user.panel().table
    assert "through a defect" in table.item(0, 0).text() and table.rowHeight(0) < 3 * table.fontMetrics().height()
    user.click_row(0, defects)
    # An end face selects the inspection, and opens nothing.
    user.click_at((0, 0, 10))
    assert not user.window().findChild(QtWidgets.QDialog, "FlankMapFlank")
    # Beside the marker, on the same flank.
    angle = -2 * np.pi * 4 / 12 + outline.half(13.0)
    user.click_at((13 * np.cos(angle), 13 * np.sin(angle), 3))

    flank = window("FlankMapFlank")
    assert part(flank, "heading").text() == "Tooth 5, left flank"
    assert "Nick or lump" in part(flank, "defects").item(0, 0).text()
    chart, values = part(flank, "map"), part(flank, "values")
    assert values.item(0, 0).text().startswith("✗")
    nick = middle_of(chart, lambda red, green, blue: (red > 140) & (green < 30) & (blue < 50))
    text = read(chart, nick)
    diameter, z = map(float, re.search(r"⌀ ([\d.]+), z ([\d.]+)", text).groups())
    assert first_number(text) == pytest.approx(NICK["height"], abs=4)
    assert (diameter / 2, z) == pytest.approx((NICK["r"], NICK["h"]), abs=0.25)
    user.screenshot("flank")

    user.click(part(flank, "Larger"))
    enlarged = middle_of(chart, lambda red, green, blue: (red > 140) & (green < 30) & (blue < 50))
    assert abs(enlarged - nick) > 10 and first_number(read(chart, enlarged)) == pytest.approx(NICK["height"], abs=4)
    user.click(part(flank, "Whole"))
    net = part(flank, "net")
    user.click(part(flank, "large_net"), QtCore.QPoint(8, 10))
    user.wait()
    assert net.width() > 1.5 * chart.width()
    user.screenshot("net")
    before = net.grab().toImage()
    drag(net, 100 + 100j, 160 + 110j)
    assert net.grab().toImage() != before
    user.click(part(flank, "large_net"), QtCore.QPoint(8, 10))
    user.answer_file_dialog(tmp_path / "flank.html")
    user.click(part(flank, "Save"))
    assert "Tooth 5, left flank" in (tmp_path / "flank.html").read_text("utf-8")

    user.click(part(flank, "Next tooth"))
    user.wait()
    assert part(flank, "heading").text() == "Tooth 6, left flank"
    assert abs(first_number(read(chart, nick))) < 2
    user.put(part(flank, "side"), "right")
    assert part(flank, "heading").text() == "Tooth 6, right flank"
    flank.close()

    user.click(user.field("Section"))
    section = window("FlankMapSection")
    chart, slider = part(section, "outline"), part(section, "height")
    assert first_number(part(section, "heading").text()) == pytest.approx(NICK["h"], abs=0.3)
    drag(
        slider, complex(slider.width() / 2, 0.3 * slider.height()), complex(slider.width() / 2, 0.31 * slider.height())
    )
    marks = [mark for mark in chart.picture.marks if getattr(mark, "stroke", "") == "#c62828"]
    spot = chart.pixel_of(*np.concatenate([mark.points for mark in marks]).mean(axis=0))
    assert "Tooth 5, left flank" in read(chart, spot)
    user.screenshot("section")
    user.click(chart, QtCore.QPoint(round(spot.real), round(spot.imag)))
    assert part(window("FlankMapFlank"), "heading").text() == "Tooth 5, left flank"
    drag(
        slider, complex(slider.width() / 2, 0.31 * slider.height()), complex(slider.width() / 2, 0.8 * slider.height())
    )
    assert first_number(part(section, "heading").text()) == pytest.approx(2, abs=0.3)
    assert not [mark for mark in chart.picture.marks if getattr(mark, "stroke", "") == "#c62828"]

    user.click(user.field("Charts"))
    charts = window("FlankMapCharts")
    chart = part(charts, "chart")
    assert "tooth 7, left" in read(chart, chart.pixel_of(265, 50))
    user.screenshot("charts")
    user.close_charts()
    user.finish("Close")
    assert not user.window().findChild(QtWidgets.QDialog, "FlankMapFlank")


def test_a_good_shaft_is_pale_until_a_range_is_typed(document, tmp_path):
    job = flankmap.load_job(ROOT / "examples/spline-shaft.toml")
    scan = api.import_points(document, ROOT / "examples/spline-shaft.csv", job.measurement)
    inspection = api.make_inspection(api.make_part(document, job), scan)
    tip = 12.5, 0, 30
    user.press("FlankMap_Display")
    user.tick("ShowPoints")
    user.tick("NumberEveryTooth")
    user.look((-1, -0.5, -0.4))
    assert inspection.ViewObject.Proxy.annotations.getNumChildren() == 6
    assert user.colour_at(tip).min() > 140
    user.screenshot("zones")
    user.enter(Range=30)
    assert not user.field("RelativeToZone").isChecked() and user.colour_at(tip)[0] < 60
    api.save_report(inspection, tmp_path / "report.html")
    assert ">+30<" in (page := (tmp_path / "report.html").read_text("utf-8")) and "most material" not in page
    user.tick("RelativeToZone")
    assert user.colour_at(tip).min() > 140
    user.finish()
    user.edit(inspection)
    assert user.field("verdict").text().startswith("PASS") and user.field("details").rowCount() > 4
    user.screenshot("verdict")
    user.finish("Cancel")
