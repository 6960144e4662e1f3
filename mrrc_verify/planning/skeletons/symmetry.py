"""Tells which robots, and which skeletons, are so alike that trying one of them is enough."""

from collections.abc import Hashable

from mrrc_verify.formula import Atom, Count, Formula, propositions
from mrrc_verify.formula.rewriting import eventuality, permanence
from mrrc_verify.formula.syntax import operands_of
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.numbering import RobotIndex


class SkeletonSymmetry:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._enabled = "symmetry" not in task.settings.without
        atoms = propositions(task.mission.formula)
        self._named_robots = {atom.robot for atom in atoms if isinstance(atom, Atom)}
        formula = task.normalized.formula
        may_collide = not task.problem.avoid_collisions
        self._robots_are_independent = may_collide and _needs_no_cooperation(formula)

    def robot_key(self, skeleton: Skeleton, robot: RobotIndex) -> Hashable:
        """Equal for robots that neither the formula, the world nor the skeleton tells apart."""
        if not self._enabled or self._task.mission.robots[robot] in self._named_robots:
            return robot
        return self._task.router.symmetry_class(robot), skeleton.robot_areas[robot]

    def skeleton_key(self, skeleton: Skeleton, has_vacancy: bool) -> Hashable:
        """Equal for skeletons whose best runs cost the same."""
        if not self._enabled or not self._robots_are_independent or has_vacancy:
            return skeleton.phases, skeleton.lap_start
        # Only each robot's own order of goals matters, not their order across the team.
        phases = enumerate(skeleton.phases)
        placed = frozenset((phase.holds, index < skeleton.lap_start) for index, phase in phases)
        return skeleton.itineraries, placed


def _needs_no_cooperation(formula: Formula) -> bool:
    """Whether the mission only bans regions, and asks for visits that one robot can make alone."""
    parts = operands_of("&", formula) or [formula]
    return all(map(_is_ban_or_visit, parts))


def _is_ban_or_visit(formula: Formula) -> bool:
    """Whether it is `G !p`, `F p` or `G F p`, where one robot can make p true."""
    always = permanence(formula)
    if always is None:
        return _takes_one_robot(eventuality(formula))
    if banned := operands_of("!", always):
        return _takes_one_robot(banned[0])
    return _takes_one_robot(eventuality(always))


def _takes_one_robot(atom: Formula | None) -> bool:
    return isinstance(atom, Atom) or (isinstance(atom, Count) and atom.bound == 1)
