"""A "holds" that rests on a typing slip is never silent, and a sound problem is."""

import pytest

import mrrc_verify as mv
from tests.support import MODELS, SHARED, bare, needs_shared


def doorway(listed, first, second):
    """Two robots pass, at any time, through cells that are perhaps meant to be one."""
    run = mv.Run([["u", "v"], [first, "v"], ["w", "v"], ["w", second]], [["w", "z"]])
    return mv.Problem(formula="G (count(gate) <= 1)", regions={"gate": [listed]}, run=run)


@pytest.mark.parametrize(
    "other",
    ["Door", "door ", "do or", "ｄｏｏｒ", "do\u200bor", "dооr", "dor", "odor", "d0or", "door."],
)
def test_one_cell_of_the_run_mistyped(other):
    result = mv.verify(doorway("door", "door", other))
    (warning,) = result.warnings
    assert result and "'door'" in warning and repr(other) in warning and warning in str(result)


@pytest.mark.parametrize(
    ("listed", "cell"),
    [
        ("dor", "door"),
        ("doot", "door"),
        ("DOOR", "door"),
        ("cafe", "café"),
        ("cafe\u0301", "café"),
        ("kicthen_2", "kitchen_2"),
        ("dock-3", "dock3"),
        ("c07", "c7"),
    ],
)
def test_a_regions_cell_mistyped(listed, cell):
    (warning,) = doorway(listed, cell, cell).warnings
    assert repr(listed) in warning and repr(cell) in warning


def test_a_missing_comma():
    assert "put commas" in doorway("door hall", "door", "hall").warnings[0]


@pytest.mark.parametrize(
    ("listed", "cell"),
    [
        ("c12", "c21"),
        ("c1", "c11"),
        ("hall1", "hall2"),
        ("door", "door2"),
        ("a299", "b299"),
        ("roomA", "roomB"),
        ("room_a", "room_b"),
        ("gatea", "gateb"),
        ("north", "south"),
        ("ne", "nw"),
        ("1 11", "11 1"),
        ("1_11", "11_1"),
        ("x-1y2", "x1y2"),
        ("0_-1", "0_1"),
        ("stairs", "hall"),
        ("东门", "西门"),
    ],
)
def test_a_region_that_is_rightly_avoided(listed, cell):
    assert doorway(listed, cell, cell).warnings == ()


def test_two_words_that_are_both_in_use():
    assert doorway("dock", "dock", "deck").warnings == ()


def test_cells_of_a_graph_regions_and_robots():
    problem = mv.Problem(
        formula="F a",
        graph=mv.Graph([("hall", "door"), ("Door", "lab")]),
        regions={"a": ["door"], "A": ["lab"]},
        robots=[mv.Robot("ann", "hall"), mv.Robot("Ann", "hall")],
    )
    planned = mv.plan(problem)
    assert [w.split(",")[0].split()[-1] for w in planned.warnings] == ["cells", "regions", "robots"]
    assert planned.to_dict()["result"]["warnings"] == list(problem.warnings)


@pytest.mark.parametrize(
    ("formula", "cells", "warning"),
    [
        ("G a | F !a", ["x"], "always true"),
        ("G (count(a) <= 1)", ["x"], "always true"),
        ("F a", [], "region 'a' has no cell"),
        ("G (a -> G a)", ["x"], ""),
        ("true", ["x"], ""),
    ],
)
def test_empty_claims(formula, cells, warning):
    said = "".join(
        mv.Problem(formula=formula, regions={"a": cells}, run=mv.Run([], ["x"])).warnings
    )
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize("words", [["verify"], ["sync", "-o", "out"], ["deploy", "-o", "out"]])
def test_strict(cli, tmp_path, words):
    doorway("door", "door", "Door").save("p.yaml")
    strict = cli(*words, "p.yaml", "--strict")
    assert (strict.status, strict.out, (tmp_path / "out").exists()) == (2, "", False)
    lax = cli(*words, "p.yaml", "--json")
    (warning,) = lax.json().get("result", lax.json())["warnings"]
    assert lax.status == 0 and warning in lax.err and warning in strict.err


def test_import_warns_too(cli, tmp_path):
    (tmp_path / "p.csv").write_text("ann,bob\ndoor,u\nv,Door\n")
    assert "'door' and 'Door'" in cli("import", "p.csv").err
    assert cli("import", "p.csv", "--strict").status == 2


@pytest.mark.parametrize("path", sorted(MODELS.iterdir()), ids=lambda path: path.stem)
def test_the_models_give_no_warning(path):
    assert mv.load(path).warnings == ()


@needs_shared
def test_the_shared_benchmarks_give_no_warning():
    paths = [path for path in (SHARED / "bench").iterdir() if path.stem != "answers"]
    assert [warning for path in paths for warning in mv.load(path).warnings] == []


def test_atoms_that_never_change_are_named_beside_a_holds():
    result = mv.verify(doorway("door", "door", "hall"))
    assert result.constant_atoms == {"count(gate) <= 1": True}
    assert "count(gate) <= 1 is always true (only r1 there)" in str(result)
    assert "never change" in str(mv.synchronize(result.problem))
    parked = mv.verify(bare("G a & G !c & G F b & G !r1.b", "| ab ax"))
    assert parked.constant_atoms == {"a": True, "c": False, "r1.b": False}


def test_an_atom_that_only_the_plan_keeps_true_is_not_constant():
    result = mv.verify(doorway("door", "door", "door").replace(sync=[mv.Moment(3)]))
    assert result and not result.constant_atoms and "never change" not in str(result)


LINE = {
    "formula": "F a",
    "graph": {"edges": [["x", "y"]]},
    "regions": {"a": ["y"]},
    "robots": [{"name": "ann", "start": "x"}],
}


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"radius": None}, "radius"),
        ({"avoid_collisions": "~"}, "avoid_collisions"),
        ({"requirements": None}, "requirements"),
        ({"graph": {"edges": [["x", "y"]], "directed": None}}, "graph.directed"),
        ({"robots": [{"name": "ann", "start": "x", "barred": None}]}, "robots[0].barred"),
    ],
)
def test_a_blank_key_is_told_of_in_every_result(change, key):
    planned = mv.plan(mv.Problem.from_dict(LINE | change))
    (warning,) = planned.to_dict()["result"]["warnings"]
    assert warning.startswith(f"`{key}` is blank")
    assert mv.Problem.from_dict(planned.to_dict()).warnings == ()


def test_what_the_stages_write_may_be_blank():
    assert mv.Problem.from_dict(LINE | dict.fromkeys(["run", "sync", "result"])).warnings == ()


@pytest.mark.parametrize(
    ("edges", "directed", "warning"),
    [
        ([["x", "y"], ["y", "y", 10]], False, "to itself has the weight 10, which has no effect"),
        ([["x", "y", 2], ["y", "x", 5]], False, "weight 5, which has no effect"),
        ([["x", "y", 2], ["y", "x", 5]], True, ""),
        ([["x", "y", 2], ["y", "x", 2], ["y", "y"]], False, ""),
    ],
)
def test_a_weight_without_effect(edges, directed, warning):
    problem = mv.Problem.from_dict(LINE | {"graph": {"edges": edges, "directed": directed}})
    said = "".join(problem.warnings)
    assert warning in said and bool(said) == bool(warning)
