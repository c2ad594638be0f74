"""What the objects that hold a result share."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

import FreeCAD

from flankmap.core.base.errors import FlankMapError, JobError
from flankmap.core.base.progress import Cancelled
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import METRIC, showing
from flankmap.core.reports.summary import summary
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.storage import load_inspection, save_inspection
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.host.language import plain
from flankmap.workbench.objects.base import (
    HIDDEN,
    OUTPUT,
    READ_ONLY,
    Obj,
    Proxy,
    add,
    container_placement,
    embedding,
    global_placement,
    is_a,
    objects_with,
)
from flankmap.workbench.objects.part import show_part
from flankmap.workbench.objects.placements import shows

_DESCRIPTIONS = {
    Verdict.PASS: "PASS",
    Verdict.FAIL: "FAIL",
    Verdict.UNDECIDED: "UNDECIDED",
    Verdict.NOT_EVALUATED: "NO VERDICT",
    Verdict.NONE: "",
}
_MEASURED = "; measured: "
_RULES = 6
"""Raised whenever the same inputs may get another verdict. Version 0.1 had the first rules, and recorded none."""
JUDGED_EARLIER = msg(
    "An earlier version of FlankMap judged this, and checked less. Choose Edit, Refresh to judge it anew."
)
_UNCHECKED_EARLIER = msg("all that the present rules add, since an earlier version of FlankMap judged this")


def _rules_key(input_key: str) -> str:
    """It holds the inputs too, since an earlier version may store a new result and leave this key as it was."""
    return f"{_RULES} {hashlib.sha256(input_key.encode()).hexdigest()}"


class Work(Protocol):
    """Everything that a result depends on, taken out of the document."""

    @property
    def key(self) -> str: ...

    def run(self) -> Any:
        """Compute the result off the GUI thread."""


class ResultObject(Proxy):
    """It is drawn where its `Part` is, and keeps its result until its inputs change."""

    anchor = "Part"
    optional: tuple[str, ...] = ()
    """The links without which its numbers stay the same."""
    _failure = ""
    """Why the result was withdrawn, as the message that it was; a property keeps only the English."""
    _flagged: tuple[Any, Any] = (None, None)
    """A result of earlier rules, and its copy that says so."""

    def declare(self, obj: Obj) -> None:
        super().declare(obj)
        add(obj, "LinkGlobal", "Part", "Inputs", "The nominal part")
        shown = READ_ONLY | OUTPUT
        add(
            obj,
            "String",
            "Verdict",
            "Result",
            "The worst verdict of any characteristic with a limit",
            flags=shown,
        )
        add(obj, "String", "VerdictNote", "Result", "Says so if an earlier version gave the verdict", flags=shown)
        add(obj, "String", "RulesKey", "Result", "The rules of the stored result", flags=HIDDEN | OUTPUT)
        add(obj, "StringList", "Summary", "Result", "The result in a few lines", flags=shown)
        add(obj, "StringList", "Notes", "Result", "What to know before relying on the values", flags=shown)
        add(obj, "Integer", "RejectedPoints", "Result", "Points that are not on the toothed part", flags=shown)
        add(obj, "FileIncluded", "Data", "Result", "Deviations and characteristics", flags=HIDDEN | OUTPUT)
        add(
            obj,
            "String",
            "InputKey",
            "Result",
            "The inputs of the stored result; empty if it failed",
            flags=HIDDEN | OUTPUT,
        )
        add(obj, "StringList", "PinnedLabels", "Result", "What the labels in the 3D view show", flags=HIDDEN | OUTPUT)
        add(obj, "LinkListHidden", "Links", "Inputs", "The Links in whose place it is drawn, outermost first")
        add(obj, "String", "Deleted", "Result", "The label of an input that was deleted", flags=HIDDEN | OUTPUT)
        obj.setEditorMode("Placement", 1)

    def onBeforeChange(self, obj: Obj, name: str) -> None:
        """Without a word, a deleted scan would leave the verdict to the other points, or to the nominal part."""
        if name in self.optional or not hasattr(obj, "Deleted") or obj.Document.Restoring or obj.Document.Transacting:
            return
        if obj.getTypeIdOfProperty(name) in ("App::PropertyLinkGlobal", "App::PropertyLinkListGlobal"):
            linked = getattr(obj, name)
            inputs = linked if isinstance(linked, list) else filter(None, [linked])
            if (label := next((own.Label for own in inputs if own.Removing), "")) != obj.Deleted:
                obj.Deleted = label

    def onChanged(self, obj: Obj, name: str) -> None:
        if (
            name in ("Verdict", "VerdictNote", "MeasuredVerdict")
            and FreeCAD.GuiUp
            and not obj.Document.Restoring
            and obj.ViewObject
        ):
            obj.ViewObject.signalChangeIcon()

    def place(self, obj: Obj) -> Any:
        return container_placement(obj).inverse().multiply(global_placement(getattr(obj, self.anchor), obj.Links))

    def follow(self, obj: Obj, moved: Obj, regrouped: bool) -> None:
        """A Body, a Part or a Link has moved, which FreeCAD does not tell what is inside it."""
        if getattr(obj, self.anchor, None) is None:
            return
        if (place := self.place(obj)) != obj.Placement:
            obj.Placement = place
            obj.touch()
        # Where the points lie against the part, or against each other, may decide the numbers.
        elif regrouped or (moved.TypeId == "App::Part" and any(shows(moved, own) for own in obj.OutList)):
            obj.touch()

    def inputs(self, obj: Obj) -> Work:
        raise NotImplementedError

    def onDocumentRestored(self, obj: Obj) -> None:
        super().onDocumentRestored(obj)
        if self.judged_earlier(obj):
            obj.VerdictNote = plain(JUDGED_EARLIER)

    def judged_earlier(self, obj: Obj) -> bool:
        """The stored result comes from other rules than the present ones."""
        key = getattr(obj, "InputKey", "")
        return bool(key) and getattr(obj, "RulesKey", "") != _rules_key(key)

    def mustExecute(self, obj: Obj) -> bool:
        """FreeCAD then offers Edit, Refresh, although nothing is touched."""
        return self.judged_earlier(obj)

    def holds(self, obj: Obj, inputs: Work) -> bool:
        """The stored result is the one that these inputs would give."""
        return bool(inputs.key == obj.InputKey) and not self.judged_earlier(obj)

    def stored(self, obj: Obj) -> Any:
        return self.cached(obj.Data, load_inspection)

    def result(self, obj: Obj) -> Any:
        """The stored result; None if the last recompute failed. One of earlier rules says so in its verdict line."""
        if not (obj.InputKey and obj.Data):
            return None
        result = self.stored(obj)
        if not self.judged_earlier(obj):
            return result
        if self._flagged[0] is not result:
            self._flagged = result, replace(result, unchecked=(_UNCHECKED_EARLIER, *result.unchecked))
        return self._flagged[1]

    def summary(self, obj: Obj) -> list[str]:
        """The lines of `Summary`, as messages to show."""
        if (result := self.result(obj)) is not None:
            return self.lines_of(result)
        return [self._failure if line == self._failure else line for line in obj.Summary]

    def notes(self, obj: Obj) -> list[str]:
        """The lines of `Notes`, as messages to show."""
        result = self.result(obj)
        return list(obj.Notes if result is None else result.notes)

    def lines_of(self, result: Any) -> list[str]:
        return summary(result)

    def no_result(self, obj: Obj) -> str:
        return msg("{label} has no result. {reason}", label=obj.Label, reason=joined(" ", self.summary(obj)))

    def store(self, obj: Obj, inputs: Work, result: Inspection) -> None:
        with embedding(obj, "Data", ".npz") as draft:
            save_inspection(result, draft)
            # Without a key, the view does not read the new file back and draw it twice.
            obj.InputKey = ""
        self.cached(obj.Data, lambda _: result)
        obj.RejectedPoints = result.deviations.counts()["off"]
        self.record(obj, inputs, result)

    def record(self, obj: Obj, inputs: Work, result: Any) -> None:
        """Set the properties that tell of a result just stored."""
        with showing(METRIC):
            obj.Verdict, obj.Summary, obj.Notes = result.verdict, self.lines_of(result), list(result.notes)
        obj.VerdictNote, obj.RulesKey, obj.Deleted = "", _rules_key(inputs.key), ""
        describe(obj)
        obj.InputKey = inputs.key

    def withdraw(self, obj: Obj, reason: str) -> None:
        """Colours and numbers of other inputs must not pass for the present ones."""
        obj.Verdict, obj.Summary, obj.Notes, obj.RejectedPoints = Verdict.NOT_EVALUATED, [reason], [], 0
        obj.VerdictNote, obj.InputKey, self._failure = "", "", reason
        describe(obj)
        # FreeCAD skips whatever depends on a failed object.
        for user in obj.InList:
            if is_a(user, ResultObject):
                user.Proxy.withdraw(user, reason)

    def anew(self, obj: Obj, inputs: Work) -> Any:
        """The result that takes the stored one's place."""
        return inputs.run()

    def compute(self, obj: Obj) -> None:
        try:
            if obj.Deleted:
                raise JobError(
                    msg(
                        "{label} needs {input}, which was deleted. Choose Edit, Undo, or give it another input.",
                        label=obj.Label,
                        input=obj.Deleted,
                    )
                )
            inputs = self.inputs(obj)
            obj.Placement = self.place(obj)
            if not self.holds(obj, inputs):
                self.store(obj, inputs, self.anew(obj, inputs))
        except Cancelled:
            reason = msg("Cancelled before {label} was up to date. Choose Edit, Refresh to finish it.", label=obj.Label)
            self.withdraw(obj, reason)
            raise Cancelled(reason) from None
        except FlankMapError as error:
            self.withdraw(obj, str(error))
            raise


def describe(obj: Obj) -> None:
    """The verdict, in the tree's column of descriptions, unless the user has written one."""
    if all(word in _DESCRIPTIONS.values() for word in obj.Label2.split(_MEASURED)):
        measured = Verdict(getattr(obj, "MeasuredVerdict", "") or Verdict.NONE)
        obj.Label2 = _DESCRIPTIONS[Verdict(obj.Verdict)] + (
            _MEASURED + _DESCRIPTIONS[measured] if measured.alarming else ""
        )


def draw_at(obj: Obj, links: Sequence[Obj]) -> None:
    """Draw a result where these Links show its part, and hide the one whose place it takes."""
    if not links or shows(links[0], obj):
        return
    obj.Links = list(links)
    if links[-1].getLinkedObject(True).TypeId != "App::Part" and obj.Proxy.anchor == "Part":
        links[-1].Visibility = False


def show_alone(obj: Obj) -> None:
    """Show a result, and hide its part and that part's other results, which are drawn in the same place."""
    for other in objects_with(obj.Document, ResultObject):
        if other.Part is obj.Part and other.Visibility != (other is obj):
            other.Visibility = other is obj
    if obj.Part is not None:
        show_part(obj.Part, False)
