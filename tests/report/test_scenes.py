import mrrc_verify as mv
from mrrc_verify.problem.run import Plan
from mrrc_verify.report.canvas import Canvas
from mrrc_verify.report.scenes import LaneMark, LaneWait, SignalArrow, execution_scene
from tests.support import bare, signals

# r1 moves at step 1, r2 at step 2, and r1 again at step 3.
IN_TURN = mv.Execution((("a", "x"), ("b", "x"), ("b", "y")), (("c", "y"),))


def test_the_canvas_is_1000_units_across_and_upside_down():
    hall = mv.Map([(10, 0), (14, 0), (14, 2), (10, 2)])
    canvas = Canvas(mv.Problem(formula="true", map=hall, robots=[mv.Robot("ann", (11, 1.2))]))
    assert canvas.point((10, 2)) == [0, 0]
    assert canvas.point((14, 0)) == [1000, 500]


def test_a_robot_waits_at_a_moment_until_the_last_has_come():
    problem = bare("true", "ax by | cy")
    first, second = execution_scene(Canvas(problem), IN_TURN, Plan((mv.Moment(2),)))["lanes"]
    assert [(visit.start, visit.cell) for visit in first["visits"]] == [
        (0, "a"),
        (1, "b"),
        (3, "c"),
    ]
    assert first["waits"] == [LaneWait(start=1, end=2)]
    assert second["waits"] == [LaneWait(start=2, end=2)]
    assert first["marks"] == second["marks"] == [LaneMark(time=2.5, moment=2, type="weak")]


def test_an_arrow_goes_from_the_senders_move_to_the_move_that_waits_for_it():
    problem = bare("true", "ax by | cy", signals=signals("r2 2 r1 2"))
    scene = execution_scene(Canvas(problem), IN_TURN, Plan((), problem.signals))
    assert scene["signals"] == [SignalArrow(signal=0, sender=1, sent=2, receiver=0, used=3)]
