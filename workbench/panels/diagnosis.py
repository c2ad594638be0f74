"""The diagnosis in the hobbing panel."""

from typing import Any

from flankmap.core.languages.message import msg
from flankmap.workbench import api
from flankmap.workbench.panels.tables import Button


def diagnosis_buttons(panel: Any) -> list[Button]:
    tip = msg("Fit the machine and the blank to the measured part")
    return [Button(msg("Diagnose"), tip, lambda: panel.answer(api.diagnose))]
