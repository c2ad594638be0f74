"""The layout that FreeCAD and users' programs rely on."""

import re
import subprocess
import sys
from importlib.metadata import version
from xml.etree import ElementTree

from support import ROOT

import flankmap
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.tasks import api
from scripts import make_reference, make_sketches


def test_core_and_workbench_shadow_no_other_addon():
    assert not [name for name in ("core", "workbench", "tests") if (ROOT / name / "__init__.py").exists()]


def test_importing_the_package_is_light():
    code = "import sys, flankmap; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_an_inspection_without_a_report_loads_no_other_commands_modules(tmp_path):
    code = "import sys; from flankmap.core.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    files = ["examples/helical-gear.toml", "examples/helical-gear.ply"]
    command = [sys.executable, "-c", code, "inspect", *files, "--out", tmp_path, "--no-report"]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()[-1].split()
    others = r"flankmap\.core\.(hobbing|mating|pairs|lots|results\.(prediction|storage)|reports\.document)"
    assert "flankmap.core.surface.model" in loaded
    assert not [name for name in loaded if re.match(others, name)]
    assert "scipy" not in loaded
    # Up to numpy 1.26, numpy itself loads its masked arrays.
    assert "numpy.ma" not in loaded or version("numpy") < "2"


def test_the_public_names_resolve():
    assert sorted(flankmap.__all__) == sorted([*api.__all__, "__version__"])
    assert all(getattr(flankmap, name) for name in flankmap.__all__)


def test_the_manifest_agrees_with_the_code():
    manifest = ElementTree.parse(ROOT / "package.xml")
    assert manifest.find("{*}version").text == flankmap.__version__
    assert (ROOT / manifest.find("{*}icon").text).exists()
    for icon in (ROOT / "icons").iterdir():
        assert ElementTree.parse(icon).getroot().tag.endswith("svg")


def test_the_manual_lists_every_key_id_and_function():
    page = make_reference.PAGE.read_text()
    assert make_reference.updated(page) == page, "run python -m scripts.make_reference"
    assert set(re.findall(r"<!-- keys: (\S+)", page)) == set(make_reference.schemas())
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    ids = {re.sub(r"^m(in|aj)or_", "minor_", id) for id in MEANINGS}
    assert not [name for name in [*ids, *api.__all__] if not re.search(rf"(`|flankmap\.){name}\b", manual)]


def test_every_characteristic_has_a_sketch():
    drawn = {id for sheet in make_sketches.SHEETS.values() for sketch in sheet() for id in sketch.ids}
    assert drawn == {re.sub(r"^major_(?!clear)", "minor_", re.sub(r"(?<=runout)_\w+", "", id)) for id in MEANINGS}
    for name in make_sketches.SHEETS:
        kept = (make_sketches.FOLDER / f"sketches-{name}.svg").read_text("utf-8")
        assert re.sub("<polyline.*?>", "", kept) == re.sub("<polyline.*?>", "", make_sketches.sheet_text(name))


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)


def test_the_quick_tests_exist():
    for line in (ROOT / "tests/quick.txt").read_text().splitlines():
        file, _, test = line.partition("::")
        assert f"def {test}" in (ROOT / file).read_text("utf-8"), line
