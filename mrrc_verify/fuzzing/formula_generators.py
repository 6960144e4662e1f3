"""Hypothesis strategies for formulas, and the patterns that missions are made from."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import product

from hypothesis import strategies as st

from mrrc_verify.formula import Atom, Const, Count, Formula, parse
from mrrc_verify.formula.lexicon import UNARY
from mrrc_verify.formula.syntax import RELATIONS, op, subformulas, substitute

REGIONS = ("a", "b", "c")

_LEAF = ""
_OPERATORS = st.sampled_from((_LEAF, *UNARY * 2, "&", "|", "U", "->", "R", "W", "M", "<->", "xor"))

# A pattern is a formula over the placeholders p0, p1, ...
_PLACEHOLDERS = [f"p{n}" for n in range(6)]
_TYPICAL_PATTERNS = (
    "G !(p0 & p1)",
    "G (p0 -> !p1) & G F p0",
    "G F (p0 & p1)",
    "!p0 U p1",
    "F (p0 & p1)",
    "G (p0 -> p1)",
    "G (p0 <-> p1)",
    "G (p0 -> p0 U p1)",
    "G F (p0 & !p1)",
    "G (p0 -> F p1)",
    "F G (p0 | p1)",
    "F (p0 & F (p1 & !p0))",
    "G ((p0 & !p1) -> !((p0 & !p1) U (!p0 & p1)))",
)
NEVER_END_TOGETHER = parse("G ((p0 & p1) -> !((p0 & p1) U (!p0 & !p1)))", _PLACEHOLDERS)
"""The pattern that p0 and p1 never turn false in the same instant."""


@lru_cache(64)
def atoms(regions: tuple[str, ...], robots: tuple[str, ...]) -> st.SearchStrategy[Formula]:
    """Atoms about any robot, about a named robot, and about a count."""
    bounds = range(max(2, len(robots)) + 1)
    counts = [
        Count(region, relation, bound)
        for region, relation, bound in product(regions, RELATIONS, bounds)
    ]
    plain = [Atom(region) for region in regions]
    named = [Atom(region, robot) for region, robot in product(regions, robots)] or plain
    # One draw is much faster than several. The repeats make each kind about as likely.
    plain_repeats = 2 * len(counts) // len(plain)
    named_repeats = len(counts) // len(named)
    return st.sampled_from([*plain * plain_repeats, *named * named_repeats, *counts])


@st.composite
def formulas(
    draw: st.DrawFn, regions: Sequence[str] = REGIONS, robots: Sequence[str] = (), depth: int = 3
) -> Formula:
    """Formulas over these regions and robots, with every operator and every kind of atom."""
    any_atom = atoms(tuple(regions), tuple(robots))

    def tree(height: int) -> Formula:
        operator = draw(_OPERATORS) if height else _LEAF
        if operator != _LEAF:
            arity = 1 if operator in UNARY else 2
            operands = [tree(height - 1) for _ in range(arity)]
            return op(operator, *operands)
        if draw(st.integers(0, 19)) == 13:  # one leaf in 20; Hypothesis favours a range's ends
            return Const(draw(st.booleans()))
        return draw(any_atom)

    return tree(depth)


@cache
def typical_patterns() -> list[Formula]:
    return [parse(text, _PLACEHOLDERS) for text in _TYPICAL_PATTERNS]


@cache
def published_patterns() -> list[Formula]:
    """Spot's patterns from the literature that have no "next", the smallest first.

    There are none where Spot is not installed.
    """
    try:
        from spot import gen
    except ImportError:
        return []
    families = gen.LTL_DAC_PATTERNS, gen.LTL_EH_PATTERNS, gen.LTL_SB_PATTERNS
    texts = [str(pattern) for pattern in gen.ltl_patterns(*families)]
    patterns = [parse(text, _PLACEHOLDERS) for text in texts if "X" not in text]
    return sorted(patterns, key=lambda pattern: len(subformulas(pattern)))


@lru_cache(4096)
def instantiate(pattern: Formula, arguments: tuple[Formula, ...]) -> Formula:
    """Put the arguments in place of p0, p1, ..., and begin again when they run out."""
    replacements: dict[Formula, Formula] = {
        Atom(name): arguments[n % len(arguments)] for n, name in enumerate(_PLACEHOLDERS)
    }
    return substitute(pattern, replacements.get)
