"""Other timings of the same moves. They cost the same, but may need less synchronization.

Each function takes a run and gives one in which every robot keeps its own sequence of cells.
"""

from random import Random

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.criteria import admits
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Cells, Run, with_cell, without_repeats


def _rows(run: Run) -> tuple[list[Cells], int]:
    """The tuples with the lap closed, and its start. Rows between the ends can be retimed."""
    return [*run.tuples, run.suffix[0]], len(run.prefix)


def _run(rows: list[Cells], loop: int) -> Run:
    return without_repeats(rows[:loop], rows[loop:])


def one_at_a_time(problem: Problem, run: Run, deadline: Deadline) -> Run | None:
    """The run with one move a step, which weak moments alone can enforce; None if none is found."""
    rows, loop = _rows(run)
    at = 0
    while at < len(rows) - 1:
        here, there = rows[at : at + 2]
        movers = [robot for robot in range(len(here)) if here[robot] != there[robot]]
        if len(movers) > 1:
            deadline.check()
            loop += at < loop
            splits = (
                [*rows[: at + 1], with_cell(here, r, there[r]), *rows[at + 1 :]] for r in movers
            )
            if not (rows := next((s for s in splits if admits(problem, _run(s, loop))), [])):
                return None
        at += 1
    return _run(rows, loop)


def compacted(problem: Problem, run: Run, deadline: Deadline) -> Run:
    """The run with each move made as early as the mission allows, into a cell that is free."""
    rows, loop = _rows(run)
    for at in range(1, len(rows) - 1):
        for robot in range(len(rows[0])):
            t = at
            while t not in (0, loop) and rows[t - 1][robot] == rows[t][robot] != rows[t + 1][robot]:
                deadline.check()
                target = rows[t + 1][robot]
                earlier = [*rows[:t], with_cell(rows[t], robot, target), *rows[t + 1 :]]
                taken = problem.avoid_collisions and target in rows[t - 1]
                if taken or not admits(problem, _run(earlier, loop)):
                    break
                rows, t = earlier, t - 1
    return _run(rows, loop)


def shifted(run: Run, random: Random) -> Run:
    """The run with some robots early or late over a random stretch. It may break the mission."""
    rows, loop = _rows(run)
    low, high = random.choice(
        [span for span in ((0, loop), (loop, len(rows) - 1)) if span[0] < span[1]]
    )
    robots = random.sample(range(len(rows[0])), random.randint(1, max(1, len(rows[0]) // 2)))
    own, others, length = random.randint(low, high), random.randint(low, high), random.randint(1, 3)
    tracks = []
    for robot, track in enumerate(zip(*rows, strict=True)):
        pause = own if robot in robots else others
        tracks.append(track[:pause] + track[pause : pause + 1] * length + track[pause:])
    return _run(list(zip(*tracks, strict=True)), loop + length * (high == loop))
