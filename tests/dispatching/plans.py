"""Small plans on nodes that are 2 m apart."""

import mrrc_verify as mv
from mrrc_verify.dispatching.messages import StateMessage
from tests.support import signals

IDLE = StateMessage(
    header_id=0,
    time=None,
    order_id="",
    update_id=0,
    last_cell="",
    last_node=0,
    node_states=(),
    position=None,
    map_id=None,
    localized=True,
    driving=False,
    automatic=True,
    trouble="",
    rejection="",
    action_ids=frozenset(),
)


def team(*names):
    return [mv.Robot(name, vehicle=f"acme/{name}") for name in names]


def run_of(*tracks, lap=1):
    rows = list(zip(*map(str.split, tracks), strict=True))
    return mv.Run(rows[:-lap], rows[-lap:])


def junction(**changes):
    """Ann crosses x before bob, and cyd is far from both."""
    positions = {"w2": (-4, 0), "w1": (-2, 0), "x": (0, 0), "e1": (2, 0), "e2": (4, 0)}
    positions |= {"s2": (0, -4), "s1": (0, -2), "n1": (0, 2)}
    positions |= {f"p{n}": (2 * n, 20) for n in range(4)}
    return mv.Problem(
        formula="F G ann.east & F G bob.north",
        regions={"east": ["e2"], "north": ["n1"]},
        positions=positions,
        robots=team("ann", "bob", "cyd"),
        run=run_of("w2 w1 x e1 e2 e2", "s2 s1 s1 s1 x n1", "p0 p1 p2 p3 p3 p3"),
        signals=signals("ann 4 bob 4"),
        avoid_collisions=True,
    ).replace(**changes)


def patrol():
    """Two robots chase each other round a square, each a node clear of the other."""
    return mv.Problem(
        formula="G F ann.home & G F bob.home",
        regions={"home": ["a"]},
        positions={"a": (0, 0), "b": (2, 0), "c": (2, 2), "d": (0, 2)},
        robots=team("ann", "bob"),
        run=run_of("a b c d", "c d a b", lap=4),
        sync=[mv.Moment(at) for at in (1, 2, 3, 4)],
        avoid_collisions=True,
    )
