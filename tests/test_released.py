"""What a program could read from a released result.json is still there."""

import json
import zipfile

import numpy as np
import pytest
from support import ROOT

import flankmap
from flankmap.core.reports.outputs import report_of, write_document
from flankmap.core.results.storage import load_inspection


def test_the_example_keeps_the_keys_rows_and_values_of_version_0_1():
    released = json.loads((ROOT / "tests/stored/spline-shaft-0.1.0.json").read_text("utf-8"))
    result = flankmap.inspect(ROOT / "examples/spline-shaft.toml", ROOT / "examples/spline-shaft.csv")
    now = json.loads(result.to_json())
    assert released.keys() <= now.keys()
    assert [now[key] for key in ("schema", "verdict", "job")] == [released[key] for key in ("schema", "verdict", "job")]
    for old in released["characteristics"]:
        assert flankmap.Characteristic(**old).to_dict().items() >= old.items()
        row = result.find(old["id"], old["tooth"], old["flank"])
        assert row.unit == old["unit"]
        # Ranges have since lost the scatter's bias, which is about 1.5 µm here.
        assert row.value == pytest.approx(
            old["value"], abs=max(row.uncertainty or 0, 2.5 if row.unit == "um" else 0.01)
        ), old


def lost(old, new, path=""):
    """The places of what `old` holds and `new` does not. A later version may add keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [place for key in old for place in lost(old[key], new.get(key, ...), f"{path}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [place for pair in zip(old, new, strict=True) for place in lost(*pair, path)]
    return [] if old == new else [path]


@pytest.mark.parametrize(
    ("version", "name", "part"),
    [("0.3", name, "6x21h9x25a11x5f9") for name in ("Inspection", "Hobbing", "Comparison")]
    + [("0.4", name, "z 17") for name in ("Hobbing", "GearPair")],
)
def test_a_stored_result_opens_whole_and_gives_its_report(tmp_path, version, name, part):
    with zipfile.ZipFile(ROOT / f"tests/stored/version-{version}.FCStd") as document:
        file = document.extract(f"{name}Data.npz", tmp_path)
    with np.load(file) as archive:
        stored, count = json.loads(archive["result"].tobytes()), len(archive["points"])
    result = load_inspection(file)
    assert (len(result.curves), len(result.deviations)) == (len(stored.pop("curves")), count)
    # A prediction's measured part is stored with its own inspection.
    for key in ("version", "messages", "details", "end_faces", "datum_uncertainty", "measured"):
        stored.pop(key, None)
    assert not lost(stored, json.loads(result.to_json()))
    write_document(report_of(result), tmp_path / "report.html")
    assert part in (tmp_path / "report.html").read_text("utf-8")
