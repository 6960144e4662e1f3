"""Grids like those of the MovingAI benchmark, and fleets that must cross them."""

from random import Random

import networkx as nx

import mrrc_verify as mv


def _without(width, height, blocked):
    grid = nx.grid_2d_graph(width, height)
    grid.remove_nodes_from([cell for cell in list(grid) if blocked(*cell)])
    return grid.subgraph(max(nx.connected_components(grid), key=len)).copy()


def scattered(side, blocked, random):
    """A square with a share of its cells blocked at random."""
    return _without(side, side, lambda x, y: random.random() < blocked)


def shelves(side, blocked, random):
    """Racks of 8 by 2 cells, between aisles of 2."""
    return _without(side, side, lambda x, y: x % 10 > 1 and y % 4 > 1)


def aisles(side, blocked, random):
    """Racks of 10 by 2 cells between aisles of 1, with an open yard at each end."""

    def rack(x, y):
        return 24 < x < side - 25 and (x - 24) % 11 and y % 3

    return _without(side, 3 * (side // 8) + 4, rack)


def rooms(side, blocked, random, room=8):
    """Rooms of 7 by 7 cells, with a door of one cell in most walls."""
    walls = nx.grid_2d_graph(side // room, side // room)
    tree, doors = _random_tree(walls, random), set()
    for (x, y), (u, v) in map(sorted, walls.edges):
        if tree.has_edge((x, y), (u, v)) or random.random() < 0.5:
            along = random.randrange(1, room)
            doors.add((u * room + along, v * room) if x == u else (u * room, v * room + along))
    return _without(side, side, lambda x, y: not (x % room and y % room) and (x, y) not in doors)


def maze(side, blocked, random):
    """A maze without a cycle, whose corridors are 2 cells wide."""
    tree = _random_tree(nx.grid_2d_graph(side // 3, side // 3), random)

    def wall(x, y):
        here = x // 3, y // 3
        before = (x - 1) // 3, (y - 1) // 3  # another room, if the cell is on a wall's line
        return here not in tree or (before != here and not tree.has_edge(here, before))

    return _without(side, side, wall)


def _random_tree(graph, random):
    nx.set_edge_attributes(graph, {edge: random.random() for edge in graph.edges}, "weight")
    return nx.minimum_spanning_tree(graph)


def name(cell):
    return f"x{cell[0]}y{cell[1]}"


def trips(robots, side, floor=scattered, blocked=0.1, seed=0):
    """Each robot goes from a random cell to another, and stays."""
    grid = floor(side, blocked, random := Random(seed))
    starts, goals = (random.sample(sorted(grid), robots) for _ in range(2))
    return mv.Problem(
        formula=" & ".join(f"F G r{n}.goal{n}" for n in range(1, robots + 1)),
        graph=nx.relabel_nodes(grid, name),
        regions={f"goal{n}": [name(cell)] for n, cell in enumerate(goals, 1)},
        robots=[mv.Robot(f"r{n}", name(cell)) for n, cell in enumerate(starts, 1)],
        avoid_collisions=True,
    )


def visits(grid, robots, goals, random):
    """Some robot must visit each of some random cells."""
    cells = [name(cell) for cell in random.sample(sorted(grid), robots + goals)]
    return mv.Problem(
        formula=" & ".join(f"F g{n}" for n in range(goals)),
        graph=nx.relabel_nodes(grid, name),
        regions={f"g{n}": [cells.pop()] for n in range(goals)},
        robots=[mv.Robot(f"r{n}", cell) for n, cell in enumerate(cells)],
    )
