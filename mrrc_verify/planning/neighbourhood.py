"""Large-neighbourhood search: keep most of a good skeleton's visits, and plan the rest anew.

It takes a skeleton and gives a looser one, with the whole mission. It proves nothing.
"""

from random import Random

from mrrc_verify.formula import Atom
from mrrc_verify.planning.skeleton import Phase, Skeleton
from mrrc_verify.planning.terrain import Area

_MOST_DROPPED = 8  # visits; more can improve more, but take far longer to place again


def loosened(good: Skeleton, open_to: tuple[Area, ...], random: Random) -> Skeleton:
    """A skeleton with the mission, and in their order, all but a few of the good one's visits."""
    visits = [
        (number, atom)
        for number, phase in enumerate(good.phases)
        for atom in sorted((f for f in phase.holds if isinstance(f, Atom)), key=str)
        if phase.instant and number
    ]
    if random.random() < 0.5:  # a stretch of one robot's tour, or else any visits
        pool = sorted(visits, key=lambda visit: str(visit[1].robot)) * 2
        first = random.randrange(len(visits) + 1)
        pool = pool[first:]
    else:
        pool = random.sample(visits, len(visits))
    dropped = pool[: random.randint(2, _MOST_DROPPED)]
    kept = [visit for visit in visits if visit not in dropped]
    instants = list({number: None for number, _ in kept})
    once = sum(number < good.loop for number in instants)
    instant, between = Phase(True, open_to), Phase(False, open_to)
    prefix = (instant, between) * (once + 1)
    lap = (between, *(instant, between) * (len(instants) - once))
    skeleton = Skeleton(prefix + lap, len(prefix), good.words)
    for number, atom in kept:
        place = instants.index(number)
        skeleton = skeleton.require(2 * place + 2 + (place >= once), atom)
    return skeleton.require(0, good.words.mission.formula)
