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
from mrrc_verify.formats.importing.outlines import shrunk, traced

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


def test_the_leagues_stations_are_free(imported):
    assert list(imported("type octile\nheight 1\nwidth 4\nmap\nE.S@\n")["positions"]) == [
        "x0y0",
        "x1y0",
        "x2y0",
    ]


def test_a_map_with_too_many_cells_or_none(imported):
    with pytest.raises(
        mv.ProblemError, match="f0: 1,001,000 cells are past the limit of 1,000,000"
    ):
        imported("height 1001\nwidth 1000\nmap\n" + ("." * 1000 + "\n") * 1001)
    with pytest.raises(mv.ProblemError, match="f0: no cell is free;"):
        imported("height 1\nwidth 1\nmap\n@\n")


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


def route(*edges, frames=(None,) * 3):
    nodes = [feature("Point", [3 * n, 4 * n], id=n, frame=f) for n, f in enumerate(frames)]
    return collection(*nodes, *(feature("LineString", [], startid=0, endid=1, **e) for e in edges))


@pytest.mark.parametrize(
    ("edge", "weight"),
    [
        ({}, 5),
        ({"cost": 0.0, "overridable": True}, 5),
        ({"cost": 2.5, "overridable": True}, 5),
        ({"cost": 2.5}, 5),
        ({"cost": -1, "overridable": False}, 5),
        ({"cost": 2.5, "overridable": False}, 2.5),
    ],
)
def test_a_route_graph_weighs_its_edges_as_nav2_does(imported, caplog, edge, weight):
    graph = imported(route(edge))["graph"]
    assert graph == {"edges": [["0", "1", weight]], "directed": True, "nodes": ["2"]}
    assert ("gives way to the distance" in caplog.text) == (edge.get("cost") == 2.5 != weight)


def test_what_nav2_does_not_read_is_named(imported, caplog):
    graph = json.loads(route({"bidirectional": True, "fid": 7}))
    graph["features"].append(feature("Polygon", [box(0, 0, 1, 1)], name="keep out"))
    assert imported(json.dumps(graph))["graph"]["edges"] == [["0", "1", 5]]
    assert "heeds them: `bidirectional`, 1 feature without a point or a line\n" in caplog.text


def test_no_distance_is_taken_across_frames(imported):
    with pytest.raises(mv.ProblemError, match=r"'map' and node 1 in 'dock'.*`overridable: false`"):
        imported(route({}, frames=[None, "dock"]))
    fixed = route({"cost": 2, "overridable": False}, frames=[None, "dock"])
    assert imported(fixed)["graph"]["edges"] == [["0", "1", 2]]
    assert imported(route({}, frames=["map", None, "dock"]))["graph"]["edges"] == [["0", "1", 5]]


def test_a_node_with_no_edge_needs_coordinates_too(imported):
    graph = json.loads(route({}))
    graph["features"][2]["geometry"]["coordinates"] = ["east", 8]
    with pytest.raises(mv.ProblemError, match=r"features.*coordinates"):
        imported(json.dumps(graph))


def test_degrees_as_qgis_saves_them(imported):
    plan = json.loads(collection(feature("Polygon", [box(10, 60, 10.0002, 60.0001)])))
    plan["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    assert floor(imported(json.dumps(plan))).bounds == pytest.approx((0, 0, 11.13, 11.13), abs=0.02)


@pytest.mark.parametrize(
    "scenario",
    [
        "Run 7\n\nversion 1.0\n# first\n0 maps/f0.map 4 3 1 0 2 2 3\n",
        "version 1;;;;;;;;\r\n0;f0.map;4;3;1;0;2;2;3,41\r\n;;;;;;;;\r\n",
        'version 1\nbucket,map,w,h,x,y,x,y,length\n0,"F0.map",4.0,3.0,1.0,0.0,2.0,2.0,3\n',
    ],
    ids=["titled", "semicolons", "pandas"],
)
def test_scenarios_as_people_save_them(imported, caplog, scenario):
    data = imported(GRID, scenario)
    assert (data["robots"][0]["start"], data["regions"]) == ("x1y0", {"goal1": ["x2y2"]})
    assert caplog.text == ""


def test_a_scenario_for_a_map_of_another_name_is_warned_of(imported, caplog):
    imported(GRID, SCENARIO)
    assert "the scenario is for my map.map" in caplog.text


def test_raw_with_negate_says_which_reading_it_takes(imported, tmp_path, caplog):
    Image.fromarray(np.where(PIXELS == 254, 0, 255).astype(np.uint8)).save(tmp_path / "m.png")
    assert floor(imported(ros(mode="raw", negate=1), tolerance=0.01)).equals(FREE)
    assert "as in Nav2; ROS 1 would" in caplog.text


TUPLES = """\
!Ts
init: {? !!python/tuple [0, -1] : 1}
graph:
  edges:
  - !!python/tuple [&a !!python/tuple [0, -1], &b !!python/tuple [0, 1], {weight: 2}]
  nodes:
    *b : {prop: !!set {goal: null}}
    ? !!python/tuple [5, 5]
    : {}
"""


def test_lomap_grids(imported):
    data = imported(TUPLES, formula="F goal")
    assert data["graph"] == {"edges": [["0_-1", "0_1", 2]], "directed": True, "nodes": ["5_5"]}
    assert mv.plan(mv.Problem.from_dict(data)).moves == 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("t,a,b,Notes\n0,c1,c4,start\n1,c2,c4,\n2,c3,c5,done\n", "column 'Notes'"),
        ("a,why,b\nc1,both wait here,c4\nc2,,c4\nc3,b goes on alone,c5\n", "column 'why'"),
        ("t,a,b\ns,cell,cell\n0,c1,c4\n1,c2,c4\n2,c3,c5\n", "f0:2: skipped this row of units"),
        ("a,b\n[cell],-\nc1,c4\nc2,c4\nc3,c5\n", "row of units"),
        ("Here, as asked:\n```csv\na,b\nc1,c4\nc2,c4\nc3,c5\n```\nThanks, Z\n", "Markdown fence"),
        ("| a | b |\n|---|:--|\n| c1 | c4 |\n| c2 | c4 |\n| c3 | c5 |\n", ""),
    ],
    ids=["notes", "sentences", "units", "units without a clock", "fence", "table"],
)
def test_what_is_no_path_is_skipped_and_named(imported, caplog, text, said):
    data = imported(text)
    assert data["robots"] == [{"name": "a"}, {"name": "b"}]
    assert data["run"] == {"prefix": [["c1", "c4"], ["c2", "c4"]], "suffix": [["c3", "c5"]]}
    assert said in caplog.text and bool(said) == bool(caplog.text)


@pytest.mark.parametrize(
    "text",
    [
        "ann,memo\nx,y\ny,x\n",
        "ann,bob\nbay one,north loading bay\nhall,the far end\n",
        "a1,b1\ns,m\nxx,yy\n",
    ],
    ids=["a robot called memo", "long names", "cells called s and m"],
)
def test_no_robot_or_step_is_taken_for_a_remark(imported, text):
    run = imported(text)["run"]
    assert run["prefix"] + run["suffix"] == [r.split(",") for r in text.split("\n")[1:-1]]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["склад", "дверь"]),
        ("cp1251", ["А1", "Б1"]),
        ("gbk", ["会议室", "门"]),
        ("gbk", ["A区", "B区"]),
        ("shift_jis", ["ドア", "倉庫"]),
        ("cp1250", ["mały", "duży"]),
    ],
)
def test_a_code_page_is_asked_for_and_then_read(cli, tmp_path, encoding, names):
    (tmp_path / "p.csv").write_bytes(
        "\n".join(["t,ann", *map("{0[0]},{0[1]}".format, enumerate(names))]).encode(encoding)
    )
    refused = cli("import", "p.csv")
    assert (refused.status, "--encoding" in refused.err, f"{encoding} gives" in refused.err) == (
        2,
        True,
        True,
    )
    run = cli("import", "p.csv", "--encoding", encoding, "--json").json()["run"]
    assert run == {"prefix": [names[:1]], "suffix": [names[1:]]}


@pytest.mark.parametrize(
    "name",
    ["Größe", "estação", "salle à manger", "été", "Ærø", "20 °C", "3×4 m²", "l’entrée", "nº 5"],
)
def test_western_text_needs_no_encoding(imported, name):
    assert imported(f"t,ann\n0,{name}\n".encode("cp1252"))["run"]["suffix"] == [[name]]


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
        ([GRID, SCENARIO.replace("4\t3", "8\t8")], "f1:2: .*differ.*8 by 8.*4 by 3"),
        ([GRID, SCENARIO.replace("\t1\t0", "\t1.5\t0")], "f1:2: the start x is '1.5'"),
        ([TUPLES + "    0_1: {}\n"], "would both be '0_1'"),
        (["t,a,b\nn/a,c1,c2\n1,c3,c4\n"], "f0:2: the time"),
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
        (['// exported\n{"type": "FeatureCollection", "features": []}'], "f0: there is no polygon"),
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
