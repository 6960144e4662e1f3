import pytest

from mrrc_verify.storage.yaml_builder import YamlBuilder, YamlRefusal, line_of_entry


def build(text):
    return YamlBuilder(text, tags=()).document()


def test_scalars_stay_text():
    assert build("a: [no, 010, '']\nb:") == {"a": ["no", "010", ""], "b": None}


def test_a_mappings_own_keys_win_over_merged_ones_and_earlier_merges_over_later():
    built = build("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {<<: [*a, *b], x: 3}")
    assert built["c"] == {"x": "3", "y": "1", "z": "2"}


def test_a_refusal_has_its_line():
    with pytest.raises(YamlRefusal) as refusal:
        build("a: 1\nb: 2\na: 3")
    assert (refusal.value.line, refusal.value.cause) == (3, "the key 'a' is repeated; keep one")


def test_an_entry_that_is_missing_has_the_line_of_its_parent():
    text = "robots:\n- name: ann\n- name: bob\n  start: c1"
    assert line_of_entry(text, (), ("robots", 1, "start")) == 4
    assert line_of_entry(text, (), ("robots", 0, "start")) == 2
