import pytest

from mrrc_verify.planning.skeletons.assignment import first_vacancy, route_costs
from mrrc_verify.planning.skeletons.branching import branch_on_until
from mrrc_verify.planning.skeletons.search import SkeletonSearch
from mrrc_verify.planning.skeletons.skeleton import INSTANT, INTERVAL, Contradiction, Skeleton
from tests.planning.examples import task_of


def root_of(task):
    return Skeleton.root(task.normalized, task.router.open_to, task.parked)


def cells_of(task, skeleton, robot=0):
    """The robot's cells in each phase."""
    areas = task.router.areas
    return [
        "".join(cell for cell in areas.cells if areas.masks[area][areas.index[cell]])
        for area in skeleton.robot_areas[robot]
    ]


def with_goal_placed(task):
    root = root_of(task)
    (until,) = root.phases[0].undecided
    on_the_way, _when_parked = branch_on_until(root, 0, until)
    return on_the_way


def test_what_needs_no_choice_narrows_the_areas_at_once():
    task = task_of("G !p.e & F G p.c", "a")
    root = root_of(task)
    assert cells_of(task, root) == ["abcd", "abcd", "c"]
    assert not any(phase.undecided for phase in root.phases)


def test_a_robot_cannot_be_in_two_places():
    task = task_of("F G p.c", "a")
    with pytest.raises(Contradiction):
        root_of(task).require(2, task.normalized.inside(0, "d"))


def test_splitting_the_prefix_moves_the_start_of_the_lap():
    root = root_of(task_of("true", "a", parked=False))
    assert root.split(1, INTERVAL, INSTANT, INTERVAL).lap_start == 4
    split_lap = root.split(2, INTERVAL, INSTANT, INTERVAL)
    assert split_lap.lap_start == 2
    assert split_lap.onward(3) == [3, 4, 2]


def test_a_goal_gets_an_instant_of_its_own():
    task = task_of("F p.d", "a")
    skeleton = with_goal_placed(task)
    assert cells_of(task, skeleton) == ["abcde", "abcde", "d", "abcde", "abcde"]
    assert route_costs(skeleton, task.router) == [3]


@pytest.mark.parametrize(("objective", "expected"), [("moves", [2, 4]), ("time", [1, 3])])
def test_a_vacancy_is_bounded_together_with_the_others(objective, expected):
    """Whoever fills b, somebody must also fill d."""
    task = task_of("F (b & d)", "ae", objective=objective)
    vacancy = first_vacancy(with_goal_placed(task), task)
    assert vacancy.region == "b"
    assert [applicant.robot for applicant in vacancy.applicants] == [0, 1]
    assert [applicant.extra_cost for applicant in vacancy.applicants] == expected


def test_the_search_proves_its_best_run():
    task = task_of("F a & F e", "b")
    SkeletonSearch(task, share=1).advance(effort=1)
    assert task.cost == task.lower_bound == 5
