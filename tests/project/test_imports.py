import ast
import subprocess
import sys

import grimp
import networkx as nx
import pytest

import mrrc_verify as mv
from tests.support import (
    MODELS,
    ROOT,
    require_backend,
)


def loaded_by(*words):
    code = "import sys; from mrrc_verify.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code, *words], text=True)
    return set(output.splitlines()[-1].split())


def test_verify_loads_no_heavy_library():
    require_backend("spot")
    heavy = {"numpy", "scipy", "shapely", "networkx", "matplotlib"}
    assert loaded_by("verify", MODELS / "paper_run.yaml") & {*heavy, "spot"} == {"spot"}


def test_a_regular_patrol_loads_no_specialist():
    specialists = {"pyvrp", "mrrc_verify.planning.routing", "mrrc_verify.planning.pathfinding"}
    assert loaded_by("plan", MODELS / "paper_map.yaml") & {*specialists, "scipy"} == {"scipy"}


def test_every_public_name_loads():
    assert all(hasattr(mv, name) for name in mv.__all__)
    assert not hasattr(mv, "misspelt")


PACKAGES = {
    "mrrc_verify": ROOT,
    "mrrc_encoders": ROOT / "encoders",
    "mrrc_backends": ROOT / "backends",
}
HEAVY = {"numpy", "scipy", "shapely", "networkx", "PIL", "psutil"}
OPTIONAL = {"spot", "pyvrp", "triangle", "hypothesis", "distributed", "paho", "resource"}


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph(*PACKAGES, include_external_packages=True, cache_dir=None)


def test_no_module_imports_itself_by_any_way(graph):
    """Unlike import-linter's contract on siblings, this counts a package's own `__init__`."""
    edges = [(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)]
    assert [c for c in nx.strongly_connected_components(nx.DiGraph(edges)) if len(c) > 1] == []


def test_a_function_imports_only_what_is_heavy_or_optional(graph):
    checked = 0
    for package, folder in PACKAGES.items():
        for path in (folder / package).rglob("*.py"):
            module = ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(
                ".__init__"
            )
            functions = (
                n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.FunctionDef)
            )
            inner = {n for f in functions for n in range(f.lineno, f.end_lineno + 1)}
            for other in graph.find_modules_directly_imported_by(module):
                places = graph.get_import_details(importer=module, imported=other)
                if any(place["line_number"] in inner for place in places):
                    checked += 1
                    assert {other, *graph.find_upstream_modules(other)} & (HEAVY | OPTIONAL), (
                        path,
                        other,
                    )
    assert checked
