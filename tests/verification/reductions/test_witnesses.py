from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify.fuzzing import runs, sync_plans


@given(
    st.data(),
    st.sampled_from(
        ["count(a) <= 1", "!(a & b)", "count(a) < 3 | r1.b", "!(count(a) > 0 & !c)", "!a"]
    ),
)
def test_a_ban_split_by_witnesses_keeps_its_verdict_and_its_minimum(data, rule):
    run = data.draw(runs(max_robots=4, max_moments=4))
    regions = {name: [data.draw(st.sampled_from(list(run.visitors)))] for name in "abc"}
    problem = mv.Problem(
        formula=f"G ({rule})", regions=regions, run=run, sync=data.draw(sync_plans(run))
    )
    assert mv.verify(problem).verdict == mv.verify(problem, without=["witnesses"]).verdict
    if problem.mission.satisfied_by(run.prefix, run.suffix):
        assert (
            len({mv.synchronize(problem, without=off).handshakes for off in ((), "witnesses")}) == 1
        )
