import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

import mrrc_verify as mv
from mrrc_verify.importing.outlines import shrunk, traced


@pytest.fixture
def imported(tmp_path):
    """Imports these texts, from files whose names say nothing."""

    def run(*texts, **options):
        for number, text in enumerate(texts):
            (tmp_path / f"f{number}").write_bytes(
                text if isinstance(text, bytes) else text.encode()
            )
        return mv.import_files([tmp_path / f"f{n}" for n in range(len(texts))], **options).to_dict()

    return run


GRID = "type octile\nheight 3\nwidth 4\nmap\n.G@.\nS.OT\nW..@\n"
SCENARIO = "version 1\n0\tmy map.map\t4\t3\t1\t0\t2\t2\t3.0\n"


def test_movingai(imported):
    data = imported(SCENARIO, GRID)
    assert sorted(map("".join, data["graph"]["edges"])) == [
        "x0y0x0y1",
        "x0y0x1y0",
        "x0y1x1y1",
        "x1y0x1y1",
        "x1y1x1y2",
        "x1y2x2y2",
    ]
    assert (data["graph"]["nodes"], data["regions"]) == (["x3y0"], {"goal1": ["x2y2"]})
    assert mv.plan(mv.Problem.from_dict(data)).moves == 3
    assert len(imported(GRID, diagonal=True)["graph"]["edges"]) == 8


def ros(**changes):
    meta = {"image": "m.png", "resolution": 0.5, "origin": [10, 20, 0], "negate": 0}
    meta |= {"occupied_thresh": 0.65, "free_thresh": 0.196} | changes
    return "".join(f"{key}: {value}\n" for key, value in meta.items())


def floor(data):
    return shapely.Polygon(data["map"]["boundary"], data["map"]["obstacles"])


PIXELS = np.full((6, 8), 254, np.uint8)
PIXELS[:2, :4], PIXELS[3, 5], PIXELS[:, 7] = 0, 205, 128
FREE = shapely.box(10, 20, 13.5, 23) - shapely.box(10, 22, 12, 23) - shapely.box(12.5, 21, 13, 21.5)


@pytest.mark.parametrize(
    ("name", "pixels", "changes"),
    [
        ("m.pgm", PIXELS, {}),
        ("m.png", PIXELS, {}),
        ("m.png", np.dstack([PIXELS] * 3), {}),
        ("m.png", PIXELS.astype(np.uint16) * 257, {}),
        ("m.png", 255 - PIXELS, {"negate": 1}),
        ("m.png", PIXELS, {"free_thresh": 0.25}),
        (
            "m.png",
            np.dstack([np.full_like(PIXELS, 255), np.where(PIXELS == 254, 255, 0)]).astype(
                np.uint8
            ),
            {"mode": "scale"},
        ),
        ("m.png", np.where(PIXELS == 254, 0, 255).astype(np.uint8), {"mode": "raw"}),
    ],
    ids=["pgm", "png", "colour", "16 bits", "negated", "unknown grey", "alpha", "raw"],
)
def test_ros(imported, tmp_path, name, pixels, changes):
    Image.fromarray(pixels).save(tmp_path / name)
    assert floor(imported(ros(image=name, **changes), tolerance=0.01)).equals(FREE)


def test_ros_yaw_and_clearance(imported, tmp_path):
    Image.fromarray(np.full((4, 8), 254, np.uint8)).save(tmp_path / "m.png")
    turned = imported(ros(origin=[0, 0, math.pi / 2]), clearance=0.25)
    assert floor(turned).bounds == pytest.approx((-1.75, 0.25, -0.25, 3.75))


@given(
    arrays(bool, (12, 12), elements=st.sampled_from([True] * 3 + [False]), fill=st.nothing()),
    st.sampled_from([1, 2, 4]),
)
def test_simplifying_never_claims_a_blocked_pixel(free, tolerance):
    for part in shapely.get_parts(traced(free)):
        assert (shrunk(part, tolerance) - part).area < 1e-9


def feature(geometry, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": geometry, "coordinates": coordinates},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def box(*bounds):
    return list(shapely.box(*bounds).exterior.coords)


def test_a_floor_plan(imported):
    data = imported(
        collection(
            feature("MultiPolygon", [[box(1, 1, 2, 2)]], Name="café"),
            feature("Polygon", [box(0, 0, 9, 6), box(4, 2, 5, 3)]),
            feature("Polygon", [box(6, 1, 7, 2)], name="desk", role="obstacle"),
            feature("Point", [8, 5, 0], robot="rover"),
        ),
        formula="F café",
    )
    assert (floor(data).area, list(data["map"]["regions"])) == (52, ["café"])
    assert mv.deploy(mv.Problem.from_dict(data)).simulation.plan.satisfied


def test_rooms_in_degrees_make_a_floor_in_metres(imported):
    rooms = (
        feature("Polygon", [box(10 + n / 1e4, 60, 10 + (n + 1) / 1e4, 60.0001)], name=f"room{n}")
        for n in (0, 1)
    )
    data = imported(collection(*rooms))
    assert floor(data).bounds == pytest.approx((0, 0, 11.13, 11.13), abs=0.02)
    assert list(data["map"]["regions"]) == ["room0", "room1"]


def test_a_route_graph(imported):
    nodes = [feature("Point", [3 * n, 4 * n], id=n) for n in range(3)]
    edges = [
        feature("LineString", [], startid=0, endid=1),
        feature("LineString", [], startid=1, endid=0, cost=2.5),
    ]
    graph = imported(collection(*nodes, *edges))["graph"]
    assert graph == {"edges": [["0", "1", 5], ["1", "0", 2.5]], "directed": True, "nodes": ["2"]}


def system(name, start, own):
    return (
        f"!Ts\nname: {name}\ninit: {{{start}: 1}}\ngraph:\n  nodes:\n    u: {{}}\n"
        f"    v: {{prop: !!set {{goal: null, {own}: null}}}}\n  edges:\n  - [u, v, {{weight: 4}}]\n"
    )


def test_lomap_propositions_belong_to_their_robots(imported):
    data = imported(
        system("far", "u", "far_done"), system("near", "v", "near_done"), formula="F goal"
    )
    costs = [
        mv.plan(mv.Problem.from_dict(data | {"formula": f"F {p}"})).moves
        for p in ("goal", "near_done", "far_done")
    ]
    assert costs == [0, 0, 4]


@pytest.mark.parametrize(
    "text",
    [
        "Zoé,b\nc1,c4\nc2,c4\nc3,c5\n",
        "Zoé,b,Step\nc1,c4,0\nc2,c4,1\nc3,c5,2\n",
        "step,Zoé,b\n0,c1,c4\n1,c2,c4\n2,c3,c5\n",
        "time (s);Zoé;b\r\n0,5;c1;c4\r\n1,0;c2;c4\r\n10;c3;c5\r\n",
        "Paths, from our planner\n\nZoé;b\nc1;c4\n;\n\nc2;c4\nc3;c5",
        "Paths,,\n,,\nZoé,b,\n c1 , c4,\nc2,c4,\nc3,c5,\n",
        "sep=\t\nZoé\tb\nc1\tc4\nc2\tc4\nc3\tc5\n".encode("utf-16"),
        ",Zoé,b\n0,c1,c4\n1,c2,c4\n2,c3,c5\n".encode("cp1252"),
    ],
    ids=["plain", "steps last", "steps", "semicolons", "title", "padded", "utf16", "index"],
)
def test_paths(imported, text):
    data = imported(text)
    assert data["robots"] == [{"name": "Zoé"}, {"name": "b"}]
    assert data["run"] == {"prefix": [["c1", "c4"], ["c2", "c4"]], "suffix": [["c3", "c5"]]}


def test_paths_without_a_header_with_a_lap_and_an_early_end(imported):
    data = imported("c1,c4\nc2,c5\nc3,\n", lap_from=2)
    assert data["run"] == {"prefix": [["c1", "c4"]], "suffix": [["c2", "c5"], ["c3", "c5"]]}


def test_paths_from_another_planner_get_their_synchronization(imported):
    paths = 'p,q\n"(0,0)","(1,2)"\n"(0,1)","(1,1)"\n"(0,1)","(1,0)"\n"(1,1)","(1,0)"\n'
    data = imported(GRID, paths, formula="G (count(gate) <= 1)", regions={"gate": ["x1y1"]})
    assert mv.synchronize(mv.Problem.from_dict(data)).sync == (mv.Moment(3),)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([GRID.replace("W..@", "W..")], "f0:7: this row has 3 columns"),
        ([GRID.replace("G", "?")], "f0:5: unknown terrain"),
        ([GRID.replace("height 3", "height 99999999")], "header says 99999999"),
        ([GRID, SCENARIO.replace("\t1\t0", "\t2\t0")], "f1:2: x2y0 is no free cell"),
        ([SCENARIO], "needs its .map file"),
        ([GRID, GRID], "another of the files"),
        ([ros()], "m.png: cannot be read"),
        ([ros(image="f0")], "no PGM"),
        ([ros(resolution=0)], "f0:2: resolution"),
        ([ros(image="f1"), b"P5\n90000 90000\n255\n"], "cannot be read"),
        ([b"P5\n1 1\n255\n\0"], "YAML file"),
        ([collection(feature("LineString", [], startid=1, endid=2))], "no node's id"),
        ([collection(feature("Polygon", [[[0, 0], [1, 1], [1, 0], [0, 1]]]))], "Self-intersection"),
        ([system("r", "w", "x")], "f0:3: init"),
        (["!Ts\ninit: !!python/object/apply:os.getcwd []\n"], "f0:2: the tag"),
        (["a,b\nc1,c2\nc1,c2,c3\n"], "f0:3: this row has 3 columns"),
        (["a,b\nc1,c2\nc1,\nc1,c2\n"], "f0:3: robot 'b' has no cell"),
        (["t,a\n1,c1\n0,c2\n"], "f0:3: the time"),
        (["0,c1\n1,c2\n2,c1\n"], "add a header"),
        (["t,a\n#N/A,c1\n1,c2\n"], "f0:2: the time"),
        (["a,b\nc1,c2\n#REF!,c2\n"], "f0:3: #REF! is a spreadsheet"),
        (['// exported\n{"type": "FeatureCollection", "features": []}'], "f0"),
        (["just words"], "format is unknown"),
        (["formula: F a\n"], "problem file already"),
    ],
)
def test_mistakes(imported, texts, message):
    with pytest.raises(mv.ProblemError, match=message):
        imported(*texts)


def test_what_is_missing_is_marked_and_named(cli, tmp_path):
    (tmp_path / "g").write_text(GRID)
    assert (
        "Still to fill in: formula"
        in cli("import", "g", "--start", "r=x0y0", "--region", "a=x2y2", "-o", "p.yaml").out
    )
    result = cli("plan", "p.yaml")
    assert (result.status, "fill in `formula`" in result.err) == (2, True)
    (tmp_path / "p.yaml").write_text(
        (tmp_path / "p.yaml").read_text().replace("formula: TODO", "formula: F a")
    )
    assert cli("plan", "p.yaml", "--json").json()["result"]["moves"] == 4
    assert "did you mean" in cli("import", "g", "--region", "a=x2y9").err
    assert cli("import", "g", "-o", "g").status == 2
