import ast
import importlib.util

import pytest

import pricing.explain
from benchmarks.serving import ROOT
from pricing.methods.table import METHODS

# Each layer may import from those of a lower rank, and from itself. The public functions rank above all.
RANKS = {
    "durations": 0,
    "contract": 1,
    "core": 2,
    "analytic": 3,
    "trees": 4,
    "pde": 4,
    "methods": 5,
    "textbook": 5,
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
        if module != "pricing.explain.__init__"  # it lists what the page needs from every layer
        for name in imported(module)
        if name.startswith("pricing.")
    }
    assert ("trees", "analytic") in edges
    upward = [(a, b) for a, b in edges if a in RANKS and a != b and RANKS.get(b, 99) >= RANKS[a]]
    assert upward == []


def test_the_page_imports_only_the_public_library_and_the_explain_package():
    sources = [ROOT / "app.py", *(ROOT / "components").rglob("*.py")]
    statements = [node for path in sources for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    used = {alias.name for node in statements if isinstance(node, ast.Import) for alias in node.names}
    for node in statements:
        if isinstance(node, ast.ImportFrom) and node.level == 0:
            used |= {f"{node.module}.{alias.name}" for alias in node.names}
    allowed = {"pricing", "pricing.explain", "pricing.__version__"}
    allowed |= {f"pricing.{name}" for name in pricing.__all__}
    allowed |= {f"pricing.explain.{name}" for name in pricing.explain.__all__}
    library = {name for name in used if name.split(".")[0] == "pricing" and not name.startswith("pricing.paper.")}
    assert "pricing.Option" in library
    assert library - allowed == set()


@pytest.mark.parametrize("module", [module for module in sorted(FILES) if ".methods." not in module])
def test_only_the_methods_test_a_methods_name(module):
    compared = [part for node in nodes(module) if isinstance(node, ast.Compare) for part in ast.walk(node)]
    assert not {part.value for part in compared if isinstance(part, ast.Constant)} & set(METHODS)
