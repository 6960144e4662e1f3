"""The shortcuts that make large problems fast. Each can be switched off by name."""

from collections.abc import Collection

from mrrc_verify.base.errors import ProblemError, did_you_mean

REDUCTIONS = {
    "conjuncts": "check each conjunct of the formula alone",
    "witnesses": "split a ban on the whole team into bans on the few robots that could break it",
    "projection": "merge cells that look alike, and drop robots that change no atom",
    "clocks": "decide collisions and one-robot regions by vector clocks, without the checker",
    "implied": "try the weak moments that signals amount to, before the signals themselves",
    "cache": "answer a repeated query from memory",
    "symbolic": "use BDDs where Spot's explicit product would be large",
    "growth": "grow a failing sync plan to a maximal one, for a short clause",
    "assignment": "bound a plan's cost by assigning robots to regions",
    "symmetry": "try one of several robots, or orders of goals, that nothing tells apart",
    "skeletons": "plan over the formula's obligations before searching joint states",
    "routing": "plan errands by vehicle routing, and their paths by multi-agent path finding",
    "conflicts": "prove that no run exists from a few robots and requirements",
}


def switched_off(without: Collection[str]) -> frozenset[str]:
    names = [without] if isinstance(without, str) else without
    for name in names:
        if name != "all" and name not in REDUCTIONS:
            raise ProblemError(f"unknown reduction {name!r}{did_you_mean(name, REDUCTIONS)}")
    return frozenset(REDUCTIONS if "all" in names else names)
