import pytest

import mrrc_verify as mv
from mrrc_verify.storage.document import Document


@pytest.fixture
def read(tmp_path):
    return lambda text, name="f.yaml": Document(tmp_path / name, text).data


@pytest.mark.parametrize(
    "formula",
    ["! a", "!a", "!a & b", "!(a & b)", "!!a", "[] a", "[]<> a", "[]", '"a b" & c', '"a" -> b'],
)
@pytest.mark.parametrize(
    ("layout", "line"),
    [
        ("# Größe 倉庫\nformula: {}\nrobots: []\n", 2),
        ("requirements:\n  größe 倉庫: G a\n  stay out: {}\n  last: F b\n", 3),
        ("requirements:\n  'a: b':  # why\n    {}\n", 3),
        ("version: 3\nrequirements: {{first: G a, second: {} }}\n", 2),
    ],
    ids=["formula", "requirement", "next line", "flow"],
)
def test_a_formula_that_starts_with_a_sign_needs_quotes(read, formula, layout, line):
    with pytest.raises(mv.ProblemError, match=rf"f.yaml:{line}: .*single quotes"):
        read(layout.format(formula))
    assert formula in str(read(layout.format(f"'{formula}'")))


def test_other_faults_near_a_formula_get_no_advice_on_quotes(read):
    with pytest.raises(mv.ProblemError, match=r"f.yaml:3: not valid YAML"):
        read('requirements:\n  a: "G x"\nregions: "a" b\n')
