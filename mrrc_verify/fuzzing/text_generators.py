"""Hypothesis strategies for names and formulas that are hard to write down or to parse."""

from functools import partial
from typing import Any
from unicodedata import normalize

from hypothesis import strategies as st

from mrrc_verify.formula import to_text
from mrrc_verify.fuzzing.formula_generators import formulas
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import Moment, Run

_AWKWARD_NAMES = st.sampled_from(
    ["no", "010", "1e3", "~", "null", "G", "Fa", "U", "true", "a b", 'é"', "<<"]
)
"""YAML or LTL gives these a meaning, unless they are quoted."""
_ANY_NAMES = st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=5)
_NAMES = (_AWKWARD_NAMES | _ANY_NAMES).map(partial(normalize, "NFC"))
_TOKENS = st.sampled_from(
    [*'GFXURWMab!&|()."1 ', "->", "[]", "<>", "count", ">=", "r1", "xor", "¬"]
)


@st.composite
def oddly_named_problems(draw: st.DrawFn) -> Problem:
    """Problems whose cells, regions and robots share three awkward names."""
    names = draw(st.lists(_NAMES, min_size=3, max_size=3, unique=True))
    return Problem(
        formula=to_text(draw(formulas(names, names[:2])), names),
        regions={name: [name] for name in names},
        robots=(Robot(names[0]), Robot(names[1])),
        run=Run([names[:2]], [names[1:]]),
        sync=(Moment(1, "weak", tuple(names[:1])),),
    )


def formula_texts() -> st.SearchStrategy[dict[str, Any]]:
    """Any text, or a jumble of LTL's tokens, as a formula over two regions."""
    texts = st.text() | st.lists(_TOKENS, max_size=12).map("".join)
    return texts.map(lambda text: {"formula": text, "regions": {"a": [], "b": []}})
