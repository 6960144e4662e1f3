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


@pytest.mark.parametrize("name", ["f.json", "f.geojson", "f.yaml", "f.lif", "f"])
@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('"x": 2,5', "2,5 has a decimal comma"),
        ('"x": -1,25e3', "-1,25 has a decimal comma"),
        ('"x": 1,000,000.5', "1,000,000 has a decimal comma.*thousands"),
        ('"x": [1,000, 2]', "1,000 has a decimal comma"),
        ('"x": 2, 5', "expected a key in double quotes, found '5'"),
        ('"x": ', "a value is missing before ','"),
        ('"x": [1,, 2]', "a value is missing"),
        ('"x"', "a key needs a colon"),
        ('"x" 2', "a key needs a colon"),
        ('"x": [1 2]', "expected a comma .*found '2'"),
        ('"a": 2', "the key 'a' is repeated"),
    ],
)
def test_a_slip_in_json_is_refused_under_any_name(read, name, entry, cause):
    with pytest.raises(mv.ProblemError, match=f"{name}:3: .*{cause}"):
        read(f'{{ // a remark\n"a": 1,\n{entry},\n"z": null\n}}', name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1, cost:2}', "expected a key in double quotes, found 'cost'"),
        ('{"x": 1 000}', "expected a comma"),
        ('{"x": 1.2.3}', "expected a comma"),
        ('{"name": None}', "'None' is no value"),
        ('{"name": "a}\n', "a closing quote is missing"),
        ('{"a": [1, 2]', "cut short"),
        ('{"a": 1} {"a": 2}', "follows the last closing bracket"),
        ('[{"x": 2,5}]', "decimal comma"),
        ("{'x': 2,5}", "decimal comma"),
    ],
)
def test_json_takes_no_words_of_yamls(read, text, cause):
    with pytest.raises(mv.ProblemError, match=f"f.json:1: .*{cause}"):
        read(text, "f.json")


def test_comments_and_last_commas_leave_text_alone(read, caplog):
    text = '# top\n{"a": "x//y /* z */ #, ]", /* 2,5 */ "b": [1, "\\"//",], # "\n"c": null, // "\n}'
    assert read(text, "f.json") == {"a": "x//y /* z */ #, ]", "b": ["1", '"//'], "c": None}
    assert not caplog.text


@pytest.mark.parametrize("word", ["NaN", "Infinity", "-Infinity"])
def test_nan_and_infinity_are_no_names_but_may_stay_unread(tmp_path, word):
    path, rest = tmp_path / "p.json", '{"formula": "true", "run": {"suffix": [[%s]]}, "result": %s}'
    path.write_text(rest % ('"a"', word))
    assert mv.load(path).run.suffix == (("a",),)
    path.write_text(rest % (word, 0))
    with pytest.raises(mv.ProblemError, match=f"p.json:1: .*found {word}"):
        mv.load(path)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("{x: 2,5, y: 0}", "2,5 has a decimal comma"),
        ("{y: 0, x: -2, 5}", "-2,5 has a decimal comma"),
        ("{name: hall, east}", "the key 'east' has no value"),
        ("{weight:2}", "a colon and a space"),
        ("{name pantry}", "a colon and a space"),
    ],
)
def test_a_slip_in_yamls_braces_is_refused(read, mapping, cause):
    with pytest.raises(mv.ProblemError, match=f"f.yaml:2: .*{cause}"):
        read(f"größe: 倉庫\nb: {mapping}\n")


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("{a: G F b, c: [1,2], ü: }", {"a": "G F b", "c": ["1", "2"], "ü": None}),
        ('{"a": G F b, "c": http://d}', {"a": "G F b", "c": "http://d"}),
        ('{"a": [.5, +1, 007]}', {"a": [".5", "+1", "007"]}),
        ("{1: 2,3: 4}", {"1": "2", "3": "4"}),
        ("prop: {a, 'b c'}", {"prop": {"a": None, "b c": None}}),
        ("prop: !!set {a b}", {"prop": {"a b": None}}),
    ],
)
def test_yaml_in_flow_style_opens(read, caplog, text, data):
    assert read(text) == data
    assert not caplog.text


def test_yaml_under_jsons_name_is_warned_of(read, caplog):
    assert read("{a: b}", "f.json") == {"a": "b"}
    assert "read the file as YAML" in caplog.text


@pytest.mark.parametrize(
    ("text", "doubtful"),
    [
        ("start: [2,5, 3]", True),
        ('{"coordinates": [[0, 0], [2,5, 3,5]]}', True),
        ("start: [2,5,3]", False),
        ("start: [2, 5, 3]", False),
        ("edges: [[2,5, 3]]", False),
    ],
)
def test_a_point_that_is_spaced_like_decimal_commas_is_warned_of(read, caplog, text, doubtful):
    read(text)
    assert ("decimals need a point" in caplog.text) == doubtful
