import ast
import importlib.util

import pytest

from benchmarks.serving import ROOT
from pricing.methods.table import METHODS

# Each wing may import from those of a lower rank, and from itself. The public functions rank above all.
RANKS = {
    "durations": 0,
    "contract": 1,
    "core": 2,
    "analytic": 3,
    "trees": 4,
    "pde": 4,
    "methods": 5,
    "risk": 6,
    "explain": 6,
}
FILES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "pricing").rglob("*.py")}


def nodes(module):
    return ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8")))


def imported(module):
    for node in nodes(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    edges = {
        (module.split(".")[1], name.split(".")[1])
        for module in FILES
        for name in imported(module)
        if name.startswith("pricing.")
    }
    assert ("trees", "analytic") in edges
    upward = [(a, b) for a, b in edges if a in RANKS and a != b and RANKS.get(b, 99) >= RANKS[a]]
    assert upward == []


@pytest.mark.parametrize("module", [module for module in sorted(FILES) if ".methods." not in module])
def test_only_the_methods_test_a_methods_name(module):
    compared = [part for node in nodes(module) if isinstance(node, ast.Compare) for part in ast.walk(node)]
    assert not {part.value for part in compared if isinstance(part, ast.Constant)} & set(METHODS)
