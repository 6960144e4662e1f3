"""Drives and executions as data for the page's player, on a canvas 1000 units across."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any

from mrrc_verify.execution.communication import meetings, messages
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import SignalEntry
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan
from mrrc_verify.problem.specification import partition_of, radii_of
from mrrc_verify.simulation.trace import Trace, Track, placed
from mrrc_verify.verification.backend import Execution
from mrrc_verify.world.polygon import Point

_MOST_FRAMES = 1500  # of one robot, between its crossings and stops
_MOST_TEAM_FRAMES = 15_000
_MOST_CELLS = 20_000  # of a graph; past that, only the run's cells are shown


class Canvas:
    """The problem's map or graph, with y pointing down."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._network = problem, None
        if problem.map:
            xs, ys = zip(*problem.map.boundary, strict=True)
        else:
            from mrrc_verify.simulation.graph_layout import graph_layout_of  # loads numpy

            self._network = graph_layout_of(problem, _MOST_CELLS)
            xs, ys = zip(*self._network.extent, strict=True)
        self._left, self._top = min(xs), max(ys)
        self._scale = 1000 / max(max(xs) - min(xs), max(ys) - min(ys))
        self._size = self.point((max(xs), min(ys)))
        self._regions: dict[str, list[int]] = {}
        for number, cells in enumerate(problem.mission.regions.values()):
            for cell in cells:
                self._regions.setdefault(cell, []).append(number)

    def point(self, point: Sequence[float]) -> list[float]:
        x, y = point[0] - self._left, self._top - point[1]
        return [round(x * self._scale, 2), round(y * self._scale, 2)]

    def _ring(self, polygon: Iterable[Point]) -> list[list[float]]:
        return list(map(self.point, polygon))

    def radii(self) -> list[float]:
        return [round(radius * self._scale, 3) for radius in radii_of(self.problem)]

    def world(self) -> dict[str, Any]:
        return self._graph() if self._network else self._map()

    def _graph(self) -> dict[str, Any]:
        network = self._network
        assert network is not None
        index, floor = {cell: n for n, cell in enumerate(network.places)}, network.backdrop
        return {
            "size": self._size,
            "boundary": floor and self._ring(floor.boundary),
            "obstacles": list(map(self._ring, floor.obstacles if floor else ())),
            "spacing": network.spacing * self._scale,
            "nodes": [[cell, *self.point(place)] for cell, place in network.places.items()],
            "edges": [[index[a], index[b]] for a, b in network.two_way],
            "arrows": [[index[a], index[b]] for a, b in network.one_way],
            "regions": [
                sorted(index[cell] for cell in cells if cell in index)
                for cells in self.problem.mission.regions.values()
            ],
        }

    def _map(self) -> dict[str, Any]:
        import shapely

        world = self.problem.map
        assert world is not None
        return {
            "size": self._size,
            "boundary": self._ring(world.boundary),
            "obstacles": list(map(self._ring, world.obstacles)),
            "cells": [
                [name, self._ring(cell)] for name, cell in partition_of(self.problem).cells.items()
            ],
            "regions": [
                [self._ring(ring), self.point(shapely.Polygon(ring).point_on_surface().coords[0])]
                for ring in world.regions.values()
            ],
        }

    def drive(self, trace: Trace, plan: Plan, laps: int) -> dict[str, Any]:
        lanes, end = [], trace.end or 1
        digits = 6 - math.floor(math.log10(end))
        frames = min(_MOST_FRAMES, _MOST_TEAM_FRAMES / len(trace.tracks))
        frame = 0 if self._network else end / frames  # a token has few samples
        for own, samples in zip(queues(self.problem, plan), trace.tracks, strict=True):
            if self._network and not self._network.metric:
                samples = placed(samples, own, self._network.places)
            times = [round(sample.time, digits) for sample in samples]
            visits = _changes(times, [sample.moves for sample in samples])
            waits = _changes(times, [sample.waiting for sample in samples])
            passes = _changes(times, [sample.passed for sample in samples])
            lanes.append(
                {
                    "visits": [self._visit(t, own.cell(moves)) for t, moves in visits],
                    "waits": [[t, until] for (t, held), (until, _) in pairwise(waits) if held],
                    "marks": [
                        [t, due.entry.moment, due.entry.type]
                        for (_, first), (t, last) in pairwise(passes)
                        for due in filter(None, map(own.occurrence, range(first, last)))
                        if not isinstance(due.entry, SignalEntry)
                    ],
                    "track": [
                        [round(time, digits), *self.point(state), round(-state[2], 2)]
                        for time, *_, state in _thinned(samples, frame)
                    ],
                }
            )
        signals = self._signals(plan, laps, lanes)
        return {"end": round(end, digits), "unit": "s", "lanes": lanes, "signals": signals}

    def _signals(self, plan: Plan, laps: int, lanes: list[dict[str, Any]]) -> list[list[float]]:
        """Each message: its signal, who sends it and when, and who goes on with it and when."""
        arrows, numbers = [], {s: n for n, s in enumerate(self.problem.signals or ())}
        for signal, (sender, sent, receiver, made) in messages(self.problem, plan, laps):
            theirs, own = lanes[sender]["visits"], lanes[receiver]["visits"]
            if sent < len(theirs) and made < len(own):
                start = theirs[sent][0]
                end = own[made + 1][0] if made + 1 < len(own) else max(start, own[made][0])
                arrows.append([numbers.get(signal, -1), sender, start, receiver, end])
        return arrows

    def execution(self, execution: Execution, plan: Plan) -> dict[str, Any]:
        """An execution of this plan, twice round its cycle. A step takes one unit."""
        word = (*execution.prefix, *execution.cycle * 2)
        tracks, steps = list(zip(*word, strict=True)), range(len(word))
        moves = [[0, *accumulate(a != b for a, b in pairwise(track))] for track in tracks]
        lanes: list[dict[str, Any]] = [
            {
                "visits": [self._visit(*visit) for visit in _changes(steps, track)],
                "waits": [],
                "marks": [],
                "track": self._hops(robot, _changes(steps, track)),
            }
            for robot, track in enumerate(tracks)
        ]
        planned = queues(self.problem, plan)
        laps = [
            max(0, made[-1] - len(s.prefix)) // s.lap_moves
            for made, s in zip(moves, planned, strict=True)
            if s.lap_moves
        ]
        for (_, at, kind, _), party in meetings(planned, most := 1 + max(laps, default=0)).items():
            arrivals = {robot: bisect_left(moves[robot], made) for robot, made, _ in party}
            for robot, arrival in arrivals.items() if max(arrivals.values()) < len(word) else ():
                lanes[robot]["waits"].append([arrival, max(arrivals.values())])
                lanes[robot]["marks"].append([max(arrivals.values()) + 0.5, at, kind])
        scene = {"end": len(word), "unit": "step", "loop": len(execution.prefix), "lanes": lanes}
        return scene | {"signals": self._signals(plan, most, lanes)}

    def _visit(self, time: float, cell: str) -> list[Any]:
        return [time, cell, self._regions.get(cell, [])]

    def _hops(self, robot: int, visits: list[tuple[float, str]]) -> list[list[float]]:
        """From the middle of each cell through its facet, with the robots a little apart."""
        if self._network:  # the player goes from node to node by itself
            return []
        partition = partition_of(self.problem)

        def middle(cell: str) -> list[float]:
            corners = partition.cells[cell]
            ring, corner = divmod(robot, len(corners))
            return self.point(_mean([*corners * 2, *[corners[corner]] * (1 + 3 * (ring % 3))]))

        track = [[0, *middle(visits[0][1]), 0]]
        for (_, cell), (t, other) in pairwise(visits):
            corners, facet = partition.cells[cell], partition.facets[cell][other]
            door = self.point(_mean([corners[facet], corners[(facet + 1) % len(corners)]]))
            start, end = middle(cell), middle(other)
            heading = round(math.atan2(end[1] - start[1], end[0] - start[0]), 2)
            track += [[t - 0.4, *start, heading], [t, *door, heading], [t + 0.4, *end, heading]]
        return track


def _thinned(track: Track, frame: float) -> Track:
    """The samples at which the robot crosses, starts or stops, and on its way one a frame."""
    kept = track[:1]
    for before, sample in pairwise(track):
        moved, moves = any(before.state[3:]), any(sample.state[3:])
        if moved != moves or (
            moves and (sample.moves != before.moves or sample.time >= kept[-1].time + frame)
        ):
            kept.append(sample)
    return kept


def _mean(points: Sequence[Point]) -> list[float]:
    return [sum(axis) / len(points) for axis in zip(*points, strict=True)]


def _changes(times: Sequence[float], values: Sequence[Any]) -> list[tuple[float, Any]]:
    """Each value with the time from which it holds."""
    return [next(same) for _, same in groupby(zip(times, values, strict=True), lambda p: p[1])]
