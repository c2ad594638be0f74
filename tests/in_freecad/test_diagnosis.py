"""The diagnosis by mouse: its window, and a lot."""

import numpy as np
import pytest
import user
from hobbed_parts import changed, job_of, measured, plain_job

from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets

PLAN = changed(plain_job(), part={"teeth": 20, "length": 12}, cutting={"speed": 30, "feed": 1.5})


def cells(name):
    table = user.diagnosis().findChild(QtWidgets.QTableWidget, name)
    return [[table.item(row, n).text() for n in range(table.columnCount())] for row in range(table.rowCount())]


def test_a_lot_is_diagnosed_and_changes_nothing_until_the_user_agrees(document, tmp_path):
    (lot := tmp_path / "lot").mkdir()
    for number, depth in enumerate((20, 40)):
        cut = changed(PLAN, machine={"table_error": 12, "table_error_angle": 100 * number}, cutting={"infeed": depth})
        np.savetxt(lot / f"{number}.xyz", measured(cut, count=1200, seed=number))
    (lot / "2.xyz").write_text("no points")
    hobbing = api.make_hobbing(api.make_part(document, job_of(PLAN)), job_of(PLAN))
    user.edit(hobbing)
    user.answer_file_dialog(lot)
    user.click(user.field("Diagnose a lot"))
    assert "rests on 2 of 3 parts" in user.diagnosis().message.text() and "2.xyz" in user.diagnosis().message.text()
    table, depth = cells("causes")
    assert "Index error of the table" in table[0] and "common" in table[0] and "worm wheel" in table[2]
    assert "Depth of cut" in depth[0] and "varies" in depth[0]
    key, old, new = next(row for row in cells("changes") if row[0].endswith("table_error)"))
    assert (key, old, float(new.split()[0])) == (
        "Table error ([machine] table_error)",
        "0.0 µm",
        pytest.approx(12, abs=0.5),
    )
    assert hobbing.Proxy.inputs(hobbing).job.machine.table_error == 0
    user.screenshot("diagnosis-of-a-lot")
    user.answer_diagnosis("Apply the changes")
    assert float(user.field("infeed").text()) == pytest.approx(30, abs=1)
    user.finish()
    assert api.result_of(hobbing).diagnosis.causes[0].course.common
    document.undo()
    assert hobbing.Proxy.inputs(hobbing).job.machine.table_error == 0
