"""Imports run one way: down the list of folders, and never round a circle of modules."""

import ast
import re
from fnmatch import fnmatchcase
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

WORKBENCH = "commands panels api views objects shapes host compat"
CORE = """
cli tasks lots reports solids faces comparison pairs mating hobbing features inspection surface estimation results
alignment job parts points standards fitting characteristics base languages
"""
FOLDERS = [f"workbench/{name}" for name in WORKBENCH.split()] + [f"core/{name}" for name in CORE.split()]
"""From the top down. A folder imports only from itself and from those after it."""

FACADE = "core/tasks/api"
"""What `import flankmap` leads to, on the first use of a public name."""


def spelled(node):
    """The text of a string, with * for whatever is filled in at run time."""
    if isinstance(node, ast.Constant):
        return str(node.value)
    if isinstance(node, ast.JoinedStr):
        return "".join(map(spelled, node.values))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return spelled(node.left) + spelled(node.right)
    return "*"


def imported_names(source, package):
    """Every dotted name that a source imports, wherever the import stands. A name may be a pattern."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin if alias.name == "*" else f"{origin}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and re.search(r"\b(import_module|__import__)$", ast.unparse(node.func)):
            name, *anchor = [spelled(argument) for argument in [*node.args, *(word.value for word in node.keywords)]]
            if name != "*":
                yield resolve_name(name, anchor[0] if anchor and anchor != ["*"] else package)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"flankmap\.(core|workbench)(\.\w+)+", spelled(node)):
            # A module's name that is imported somewhere else, as from a table.
            yield node.value


def names_by_module(root):
    """What each module imports. A module goes by its path, such as core/parts/gear; a package by its folder."""
    found = {}
    for path in sorted([*root.glob("core/**/*.py"), *root.glob("workbench/**/*.py")]):
        place = path.relative_to(root)
        module = place.with_suffix("").as_posix().removesuffix("/__init__")
        found[module] = set(imported_names(path.read_text("utf-8"), ".".join(["flankmap", *place.parent.parts])))
    return found


def modules_named(name, modules):
    """The project's modules that a dotted name, or a pattern, can stand for."""
    top, *steps = name.split(".")
    if top != "flankmap":
        return set()
    while steps:
        if found := {module for module in modules if fnmatchcase(module, "/".join(steps))}:
            return found
        steps.pop()
    return {FACADE}


def circle(graph):
    """One circle of imports, from its first module by name and back to it; empty if there is none."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        modules = error.args[1][:0:-1]
        first = modules.index(min(modules))
        return modules[first:] + modules[: first + 1]
    return []


def faults(root, folders):
    """Whatever breaks the order, a line for each."""
    names = names_by_module(root)
    graph = {
        module: sorted({target for name in imported for target in modules_named(name, names)} - {module})
        for module, imported in names.items()
    }
    folder = {module: "/".join(module.split("/")[:2]) for module in [*graph, FACADE]}
    present, rank = {folder[module] for module in graph}, {name: number for number, name in enumerate(folders)}
    found = [f"loose: core/{path.name}" for path in sorted(root.glob("core/*.py"))]
    found += [f"not listed: {name}" for name in sorted(present - set(folders))]
    found += [f"listed, but not there: {name}" for name in folders if name not in present]
    for module, targets in graph.items():
        for target in targets:
            if rank.get(folder[target], len(folders)) < rank.get(folder[module], 0):
                found.append(f"upwards: {module} -> {target}")
    if modules := circle(graph):
        found.append(f"circle: {' -> '.join(modules)}")
    return found


def test_imports_run_one_way():
    found = faults(ROOT, FOLDERS)
    assert not found, "\n".join(found)


def test_the_core_knows_nothing_of_freecad():
    for module, names in names_by_module(ROOT).items():
        for name in names:
            # The bare names belong to whichever addon comes first on FreeCAD's path.
            assert not re.match(r"(core|workbench)\b", name), module
            if module.startswith("core/"):
                assert not re.match(r"FreeCAD|(Mesh)?Part\b|PySide|pivy|flankmap\.workbench", name), module
                assert not name.startswith("OCP") or module.startswith("core/solids/ocp"), module


MADE_UP = {
    "core/high/a.py": "from flankmap.core.middle.b import thing",
    "core/high/unused.py": "",
    "core/middle/b.py": "from flankmap.core.low import c",
    "core/low/__init__.py": "",
    "core/low/c.py": "import numpy\nfrom . import d",
    "core/low/d.py": "",
    "core/low/e.py": "",
}


def faults_with(changes, root):
    for name, source in (MADE_UP | changes).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(source)
    return faults(root, ["core/high", "core/middle", "core/low"])


def test_an_orderly_tree_has_no_faults(tmp_path):
    assert faults_with({}, tmp_path) == []


WAYS = {
    "plain": "import flankmap.core.{folder}.{module}",
    "a name": "from flankmap.core.{folder}.{module} import thing",
    "a module": "from flankmap.core.{folder} import {module} as other",
    "star": "from flankmap.core.{folder}.{module} import *",
    "late": "class A:\n  def f(self):\n    from flankmap.core.{folder}.{module} import thing",
    "for types": "if TYPE_CHECKING:\n  from flankmap.core.{folder}.{module} import Thing",
    "relative": "from ..{folder}.{module} import thing",
    "importlib": "importlib.import_module('flankmap.core.{folder}.{module}')",
    "importlib, relative": "import_module('..{folder}.{module}', __package__)",
    "importlib, anchored": "import_module('.{module}', package='flankmap.core.{folder}')",
    "importlib, filled in": "importlib.import_module(f'flankmap.core.{folder}.{module}{{kind}}')",
    "importlib, added up": "__import__('flankmap.core.' + kind + '.{module}')",
    "a table of names": "READERS = ['flankmap.core.{folder}.{module}']",
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("folder", "module"), [("middle", "b"), ("high", "unused")], ids=["direct", "longer"])
def test_a_circle_of_folders_is_caught(way, folder, module, tmp_path):
    """Even where the modules themselves form none: nothing imports e."""
    found = faults_with({"core/low/e.py": WAYS[way].format(folder=folder, module=module)}, tmp_path)
    assert found == [f"upwards: core/low/e -> core/{folder}/{module}"]


@pytest.mark.parametrize("way", WAYS)
def test_a_circle_of_modules_in_one_folder_is_caught(way, tmp_path):
    changes = {"core/low/d.py": "from .e import thing", "core/low/e.py": WAYS[way].format(folder="low", module="c")}
    assert faults_with(changes, tmp_path) == ["circle: core/low/c -> core/low/d -> core/low/e -> core/low/c"]


def test_a_circle_through_a_packages_own_file_is_caught(tmp_path):
    changes = {"core/low/__init__.py": "from .e import thing", "core/low/e.py": "from flankmap.core.low import other"}
    assert faults_with(changes, tmp_path) == ["circle: core/low -> core/low/e -> core/low"]


def test_the_public_names_are_no_way_round(tmp_path):
    faults_with({"core/tasks/api.py": "", "core/low/e.py": "from flankmap import Gear"}, tmp_path)
    found = faults(tmp_path, ["core/tasks", "core/high", "core/middle", "core/low"])
    assert found == ["upwards: core/low/e -> core/tasks/api"]


def test_loose_files_and_unlisted_folders_are_caught(tmp_path):
    found = faults_with({"core/stray.py": "", "workbench/new/f.py": ""}, tmp_path)
    assert found == ["loose: core/stray.py", "not listed: core/stray", "not listed: workbench/new"]
