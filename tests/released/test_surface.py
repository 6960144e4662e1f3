"""Every name, argument and flag that a release offered is still there, and means the same call."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = {p.stem: json.loads(p.read_text()) for p in Path(__file__).parent.glob("surface_*.json")}
released = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def accepts_old_calls(old, new):
    """Old parameters keep their place and any default, and new ones are optional."""
    required = {name for name, _, default in old if default is None}
    new = [[name, kind, None if name in required else default] for name, kind, default in new]
    by_place = [each for each in old if each[1] != "KEYWORD_ONLY"]
    added = [each for each in new if each not in old]
    return (
        new[: len(by_place)] == by_place
        and all(each in new for each in old)
        and all(default is not None for _, _, default in added)
    )


def test_the_comparison_can_fail():
    a, b = (["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"])
    assert accepts_old_calls([a], [a, b])
    assert accepts_old_calls([a], [["a", "POSITIONAL_OR_KEYWORD", "1"]])
    assert not accepts_old_calls([b], [["b", "POSITIONAL_OR_KEYWORD", "2"]])
    assert not any(
        accepts_old_calls(*pair) for pair in (([b], [b, a]), ([a, b], [b, a]), ([a], []))
    )


@released
def test_the_library(release):
    now = surface.library()
    assert release["library"].keys() - now.keys() == set()
    for name, old in release["library"].items():
        assert old is None or accepts_old_calls(old, now[name] or []), name


@released
def test_the_commands(release):
    now = surface.commands()
    for flag, old in release["commands"].items():
        assert now[flag] | {"choices": []} == old | {"choices": []}, flag
        assert not now[flag]["choices"] or set(now[flag]["choices"]) >= set(old["choices"]), flag
    words = {flag.split()[0] for flag in release["commands"]}
    added = (flag for flag in now.keys() - release["commands"] if flag.split()[0] in words)
    assert [flag for flag in added if now[flag]["required"]] == []


@released
def test_the_entry_points(release):
    assert set(surface.entry_points()) >= release["entry_points"].keys()
