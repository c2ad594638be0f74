"""The list from which a limit is added: in groups, and narrowed by typing."""

from collections.abc import Callable, Container, Mapping
from typing import Any

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Group
from flankmap.core.languages.message import msg
from flankmap.workbench.compat import QtCore, QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.panels.choices import Choice

_ROWS_SHOWN = 22


def mark_headings(choice: Choice, headings: Container[Any]) -> None:
    """These values only head the others, and cannot be chosen."""
    bold = choice.font()
    bold.setBold(True)
    for item in (choice.model().item(row) for row, value in enumerate(choice.values) if value in headings):
        item.setEnabled(False)
        item.setFont(bold)


class LimitSearch(Choice):
    def __init__(self, name: str, titles: Mapping[str, str], add: Callable[[str], None]) -> None:
        """`titles` are by id."""
        entries: dict[Any, str] = {}
        for group in Group:
            if members := {id: title for id, title in titles.items() if MEANINGS[id].group is group}:
                entries[group] = group.value
                entries |= members
        super().__init__(name, entries, msg("It takes the place of the standard's limit"), list(entries.values()))
        self.add, self.ids = add, {tr(title): id for id, title in entries.items() if id in titles}
        mark_headings(self, set(Group))
        self.setEditable(True)
        self.setInsertPolicy(QtWidgets.QComboBox.InsertPolicy.NoInsert)
        self.setMaxVisibleItems(_ROWS_SHOWN)
        self.setCurrentIndex(-1)
        self.lineEdit().setPlaceholderText(tr(msg("Add a limit: type its name, or open the list")))
        self.lineEdit().setToolTip(self.toolTip())
        self.found = QtCore.QStringListModel(self)
        completer = QtWidgets.QCompleter(self.found, self)
        completer.setCompletionMode(QtWidgets.QCompleter.CompletionMode.UnfilteredPopupCompletion)
        completer.setMaxVisibleItems(_ROWS_SHOWN)
        self.setCompleter(completer)
        self.lineEdit().textEdited.connect(lambda text: self._search(text))
        self.activated.connect(lambda row: self._take(self.itemText(row)))

    def _search(self, text: str) -> None:
        """Every word must occur in the name, the id or the group. A symbol or an id that is typed whole comes first."""
        words = text.casefold().split()
        found = [
            title
            for title, id in self.ids.items()
            if all(word in f"{title} {id} {tr(MEANINGS[id].group.value)}".casefold() for word in words)
        ]
        found.sort(key=lambda title: text.strip() not in (title, self.ids[title], title.split()[-1]))
        self.found.setStringList(found if words else [])

    def _take(self, title: str) -> None:
        self.completer().popup().hide()
        self.setCurrentIndex(-1)
        self.clearEditText()
        self.found.setStringList([])
        if title in self.ids:
            self.add(self.ids[title])

    def keyPressEvent(self, event: Any) -> None:
        """Enter takes the marked or the first match, and does not close the panel. Arrows open the list."""
        keys = QtCore.Qt.Key
        if event.key() in (keys.Key_Up, keys.Key_Down):
            if self.completer().popup().isVisible():
                event.ignore()
            else:
                self.showPopup()
        elif event.key() not in (keys.Key_Return, keys.Key_Enter):
            super().keyPressEvent(event)
        elif found := self.found.stringList():
            self._take(self.currentText() if self.currentText() in found else found[0])

    def wheelEvent(self, event: Any) -> None:
        event.ignore()
