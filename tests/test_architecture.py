"""The package keeps the shape that docs/architecture.md gives it."""

import ast
import re
from graphlib import TopologicalSorter

from tests.support import ROOT

PACKAGE = ROOT / "cfbsim"


def module_name(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports():
    """For each module, those of the package that it imports, at the top or inside a function."""
    files = {module_name(file): file for file in PACKAGE.rglob("*.py")}
    found = {name: set() for name in files}
    for name, file in files.items():
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{name} has a relative import"
                whole = (f"{node.module}.{alias.name}" for alias in node.names)
                found[name] |= {other if other in files else node.module for other in whole}
            elif isinstance(node, ast.Import):
                found[name] |= {alias.name for alias in node.names}
    return {name: others & files.keys() for name, others in found.items()}


def folder(module):
    return module.split(".")[1] if module.count(".") else "cli"  # only commands use the public API


def test_folders_import_only_from_those_above_them():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    order = re.findall(r"^\| `(\w+)/` \|", table, flags=re.MULTILINE)
    assert set(order) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    for module, others in imports().items():
        if module != "cfbsim.__main__":
            for other in others:
                assert order.index(folder(other)) <= order.index(folder(module)), (module, other)


def test_no_import_goes_round_in_a_circle():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_files_know_no_boiler():
    for module, others in imports().items():
        if folder(module) == "files":
            assert {folder(other) for other in others} <= {"base", "files"}, module
