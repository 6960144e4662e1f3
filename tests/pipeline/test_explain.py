"""A mission read back in plain words."""

import pytest

import mrrc_verify as mv
from mrrc_verify.formula import parse
from tests.support import MODELS, bare


def parts(formula, **more):
    return mv.explain(bare(formula, "| xy", **more)).to_dict()["mission"]


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("G F r1.a", "Again and again, r1 is in a."),
        ("G !a", "At all times, no robot is in a."),
        ("F G (count(a) >= 2)", "From some time on and for good, at least 2 robots are in a."),
        ("G !(count(a) > 1)", "At all times, at most 1 robot is in a."),
        ("count(a) <= 1", "At the start, at most 1 robot is in a."),
        ("G (r1.a -> F r2.b)", "Whenever r1 is in a, then at that time or later r2 is in b."),
        ("!r1.a U r2.b", "From the start, r1 is not in a until r2 is in b, which must happen."),
        ("F (r1.a & F r1.b)", "At some time, r1 is in a and (at that time or later, r1 is in b)."),
        (
            "F r1.a & F r1.b -> G r2.c",
            "If this holds:\n  All of these hold:\n    At some time, r1 is in a.\n"
            "    At some time, r1 is in b.\nthen so must this:\n  At all times, r2 is in c.",
        ),
    ],
)
def test_meanings(formula, meaning):
    assert [part["meaning"] for part in parts(formula)] == [meaning]


def test_every_operator_reads_differently_and_keeps_its_grouping():
    binary = ["U", "W", "R", "M", "xor", "->", "<->", "|", "&"]
    texts = [f"{outer} (F a {sign} !b)" for sign in binary for outer in ("G", "F", "!", "F c |")]
    found = [parts(text)[0] for text in texts]
    assert len({part["meaning"] for part in found}) == len(texts)
    for text, part in zip(texts, found, strict=True):
        assert parse(part["formula"], "abc") == parse(text, "abc")


def test_conjuncts_come_before_requirements():
    found = parts("!a U r1.b & r2.b", requirements={"tour": "F a & F b"})
    assert [(part["name"], part["formula"]) for part in found] == [
        (None, "(!a) U r1.b"),
        (None, "r2.b"),
        ("tour", "(F a) & (F b)"),
    ]


def test_the_command(cli):
    result = cli("explain", MODELS / "paper_run.yaml")
    assert result.status == 0
    assert result.out.startswith("1. G !p3\n    At all times, no robot is in p3.\n2. G F (")
