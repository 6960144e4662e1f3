"""Open-RMF graphs, LIF layouts, and the positions of other graphs."""

import json

import pytest

import mrrc_verify as mv

RMF = """\
building_name: clinic
levels:
  cellar: {lanes: [], vertices: []}
  L1:
    lanes:
    - [0, 1, {door_name: front, speed_limit: 0.0, mutex: ''}]
    - [1, 2, {is_bidirectional: false}]
    - [2, 0, {}]
    vertices:
    - [0.0, 0.0, {name: dock, spawn_robot_name: ann, spawn_robot_type: Tiny}]
    - [3.0, 0.0, {name: '', is_charger: false, spawn_robot_name: ''}]
    - [3.0, -4.0, {name: ward, lift: east}]
  L2:
    lanes: [[1, 0, {is_bidirectional: true}]]
    vertices: [[0, 0, {name: roof}], [0, 2]]
"""


def test_rmf(imported, caplog):
    data = imported(RMF, formula="F (ward & F dock)")
    edges = [["v0", "v1", 3], ["v1", "v2", 4], ["v2", "v0", 5]]
    assert data["graph"] == {"edges": edges, "directed": True}
    assert data["positions"] == {"v0": [0, 0], "v1": [3, 0], "v2": [3, -4]}
    assert data["regions"] == {"dock": ["v0"], "ward": ["v2"]}
    assert (data["robots"], data["version"]) == ([{"name": "ann", "start": "v0"}], 2)
    assert mv.plan(mv.Problem.from_dict(data)).moves == 12
    assert "took the level 'L1'; --level chooses among cellar, L1, L2" in caplog.text
    assert "heeds them: doors, lifts\n" in caplog.text


def test_another_level(imported, caplog):
    data = imported(RMF, level="L2", radius=0.2)
    assert (data["graph"]["edges"], data["robots"]) == ([["v1", "v0", 2]], "TODO")
    assert "adds no lane back" in caplog.text and "took" not in caplog.text


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"bidirectional": True}, "1 lane: `bidirectional` adds no lane back"),
        ({"bidirectional": [4, True]}, "1 lane: `bidirectional` adds no lane back"),
        ({"bidirectional": [4, False], "graph_idx": 0, "door_name": ""}, ""),
        ({"enabled": False}, "no plan heeds them: `enabled`"),
    ],
)
def test_no_option_of_a_lane_is_lost_without_a_word(imported, caplog, options, said):
    data = imported({"levels": {"L1": {"vertices": [[0, 0], [5, 0]], "lanes": [[0, 1, options]]}}})
    assert data["graph"] == {"edges": [["v0", "v1", 5]], "directed": True}
    assert said in caplog.text and bool(said) == bool(caplog.text)


def test_places_stand_for_their_cells(imported, caplog):
    data = imported(RMF, starts={"ann": "ward", "bob": ["v1"]}, regions={"ends": ["dock", "v2"]})
    assert [robot["start"] for robot in data["robots"]] == ["v2", "v1"]
    assert data["regions"]["ends"] == ["v0", "v2"]
    data = imported(RMF.replace("ward", "v1"), starts={"ann": "v1"})
    assert data["robots"][0]["start"] == "v1" and "took the cell" in caplog.text


def node(name, x, y, types="ab", **more):
    own = [{"vehicleTypeId": each} for each in types]
    place = {"nodePosition": {"x": x, "y": y}, "mapId": "hall"}
    return {"nodeId": name, "vehicleTypeNodeProperties": own} | place | more


def edge(name, start, end, types="ab", via=(), **more):
    more |= {"trajectory": {"controlPoints": [{"x": x, "y": y} for x, y in via]}} if via else {}
    own = [{"vehicleTypeId": each} | more for each in types]
    ends = {"startNodeId": start, "endNodeId": end}
    return {"edgeId": name, "vehicleTypeEdgeProperties": own} | ends


def lif(*edges, nodes=(), stations=()):
    ground = {
        "layoutId": "ground",
        "layoutLevelId": "0",
        "nodes": [node("n1", 0, 0), node("n2", 3, 4), node("n3", 3, 0, "a"), *nodes],
        "edges": [edge("e1", "n1", "n2"), edge("e2", "n2", "n3"), *edges],
        "stations": [{"stationId": "press", "interactionNodeIds": ["n2", "n3"]}, *stations],
    }
    upper = {"layoutId": "upper", "layoutName": "Loft", "nodes": [node("u1", 1, 1)], "edges": []}
    return {"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [ground, upper]}


def test_lif(imported, caplog):
    data = imported(lif(edge("e3", "n3", "n1", maxSpeed=1, actions=[])))
    edges = [["n1", "n2", 5], ["n2", "n3", 4], ["n3", "n1", 3]]
    assert data["graph"] == {"edges": edges, "directed": True}
    assert data["positions"] == {"n1": [0, 0], "n2": [3, 4], "n3": [3, 0]}
    assert data["edge_ids"] == [["n1", "n2", "e1"], ["n2", "n3", "e2"], ["n3", "n1", "e3"]]
    assert data["map_ids"] == {"n1": "hall", "n2": "hall", "n3": "hall"}
    assert data["regions"] == {"press": ["n2", "n3"]}
    assert "took the layout 'ground'" in caplog.text and "them: speed limits\n" in caplog.text
    assert "closes n3 to some vehicle types; --vehicle-type keeps to one of a, b" in caplog.text


def test_a_vehicle_type_keeps_to_its_nodes_and_edges(imported, caplog):
    data = imported(lif(edge("e3", "n2", "n1", "a")), level="0", vehicle_type="b")
    assert (data["edge_ids"], data["regions"]) == ([["n1", "n2", "e1"]], {"press": ["n2"]})
    assert (list(data["positions"]), caplog.text) == (["n1", "n2"], "")


def test_edges_that_the_model_cannot_hold_are_named(imported, caplog):
    data = imported(
        lif(
            edge("arc", "n1", "n3", via=[(0, 0), (1, 1), (3, 0)]),
            edge("line", "n1", "n3", via=[(0, 0), (1, 0), (3, 0)]),
            edge("bow", "n3", "n1", via=[(3, 0), (1, -1), (0, 0)]),
            edge("spin", "n1", "n1"),
            edge("lift", "n1", "u1"),
        )
    )
    assert [name for *_, name in data["edge_ids"]] == ["e1", "e2", "line", "bow"]
    for said in ("for bodies: bow\n", "same nodes: arc\n", "itself: spin\n", "layout: lift"):
        assert said in caplog.text


def test_lif_2(imported):
    text = json.dumps({"origins": [{"layouts": lif()["layouts"]}]})
    for name in "ab":
        types = f'"mobileRobotTypes": [{{"manufacturer": "acme", "seriesName": "{name}"}}]'
        text = text.replace(f'"vehicleTypeId": "{name}"', types)
    later = imported(text.replace("vehicleType", "mobileRobotType"), vehicle_type="acme.b")
    assert later == imported(lif(), vehicle_type="b")


@pytest.mark.parametrize("flag", ["--level", "--layout"])
def test_the_flags(cli, tmp_path, flag):
    (tmp_path / "site").write_text(json.dumps(lif()))
    words = flag, "Loft", "--vehicle-type", "a", "--radius", 0.5, "--json", "--strict"
    data = cli("import", "site", *words).json()
    assert (data["positions"], data["radius"]) == ({"u1": [1, 1]}, 0.5)


GRID = "type octile\nheight 3\nwidth 2\nmap\n.@\n..\n@.\n"


def test_a_grid_is_the_right_way_up(imported):
    positions = {"x0y0": [0, 2], "x0y1": [0, 1], "x1y1": [1, 1], "x1y2": [1, 0]}
    assert imported(GRID)["positions"] == positions
    assert imported(GRID, "0:(0,0),\n1:(0,1),\n")["positions"] == positions


def system(u="{location: !!python/tuple [0, 1.5]}", v="{location: [2, 0]}"):
    return f"!Ts\ninit: [u]\ngraph:\n  nodes: {{u: {u}, v: {v}}}\n  edges: [[u, v]]\n"


def test_lomap_locations(imported, caplog):
    assert imported(system(), system())["positions"] == {"u": [0, 1.5], "v": [2, 0]}
    assert (imported(system("{}", "{}"))["version"], caplog.text) == (1, "")
    for texts, said in (
        ([system(v="{}")], "v.location: it is missing"),
        ([system(v="{location: attic}")], "v.location: expected a point"),
        ([system(), system(v="{location: [3, 0]}")], "differs between"),
    ):
        assert "positions" not in imported(*texts) and said in caplog.text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (RMF, {"level": "L3"}, "f0: there is no level 'L3'; the file has: cellar, L1, L2"),
        (RMF, {"level": "cellar"}, "level 'cellar' has no node"),
        (RMF.replace("[2, 0,", "[2, 3,"), {}, r"f0:8: levels.L1.lanes\[2\]: there is no vertex 3"),
        (RMF.replace("[2, 0,", "[-1, 0,"), {}, "there is no vertex -1"),
        (RMF.replace("ward", "dock"), {}, "f0:12: .*'dock' is at vertex 0 too"),
        (RMF.replace("-4.0", "south"), {}, "f0:12: .*expected a number"),
        (RMF.replace("[0, 2]", "[0, 2, 0, '']"), {}, "building_map_generator nav"),
        ("levels: [L1]\n", {}, "f0: the format is unknown"),
        (RMF, {"starts": {"r": "wart"}}, "did you mean 'ward'"),
        (RMF, {"vehicle_type": "a"}, "is for a LIF file"),
        (GRID, {"level": "L1"}, "no file is one"),
        (lif(), {"level": "attic"}, "no layout 'attic'; the file has: ground, upper"),
        (lif(), {"vehicle_type": "c"}, "vehicle type 'c'; it has: a, b"),
        (lif(), {"starts": {"r": "press"}}, "the region 'press' has n2, n3"),
        (lif(edge("e", "n1", "n9")), {}, r"f0:\d+: .*edges\[2\].endNodeId: unknown node 'n9'"),
        (lif(edge("e1", "n2", "n1")), {}, "the id 'e1' is used twice"),
        (lif(nodes=[node("n1", 5, 5)]), {}, "the id 'n1' is used twice"),
        (lif(nodes=[node("n4", "1,5", 5)]), {}, r"nodes\[3\].nodePosition.x: expected a number"),
        (lif(nodes=[node("n", 1, 5, vehicleTypeNodeProperties=3)]), {}, "expected a list"),
        (lif(stations=[{"stationId": "s", "interactionNodeIds": ["x"]}]), {}, "unknown node 'x'"),
        ({"metaInformation": {}}, {}, "'layouts' is missing"),
        ({"layouts": []}, {}, "no layout has a node"),
    ],
    ids=lambda value: "" if len(str(value)) > 60 else None,
)
def test_mistakes(imported, content, options, message):
    with pytest.raises(mv.ProblemError, match=message):
        imported(content, **options)
