import json

import jsonschema
import pytest
import yaml

import mrrc_verify as mv
from tests.support import MODELS, deployed

CLEAN = """\
formula: G F ("salle à manger" & "no")
graph: {edges: [[010, 1e3], [1e3, on], [on, 010]]}
regions:
  salle à manger: [010]
  no: [on]
robots:
  - {name: Zoé, start: 010}
  - {name: 7, start: on}
run:
  suffix: [[010, on], [1e3, 1e3]]
sync:
  - {at: 1, type: weak}
"""


def load(tmp_path, content):
    (tmp_path / "p.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
    return mv.load(tmp_path / "p.yaml")


def test_names_stay_text_through_reading_and_writing(tmp_path):
    problem = load(tmp_path, CLEAN)
    assert problem.team == ("Zoé", "7")
    assert problem.run.suffix == (("010", "on"), ("1e3", "1e3"))
    for name in ("out.yaml", "out.json"):
        problem.save(tmp_path / name)
        assert mv.load(tmp_path / name) == problem
        assert yaml.safe_load((tmp_path / name).read_text()) == problem.to_dict()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("weak", "Weak"),
        CLEAN.replace("à", "a\u0300", 1),
        f"---\nversion: 1\n{CLEAN}result: {{anything: [1]}}\n",
    ],
    ids=["bom", "utf16", "utf16be", "cp1252", "crlf", "case", "decomposed", "extras"],
)
def test_ordinary_files_equal_the_clean_one(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    "formula", ["!a U b", "! a U b", "!(a & b)", "[] a", "[]<> a", "[]", "!a", "!!a"]
)
def test_an_unquoted_formula_is_never_misread(tmp_path, formula):
    with pytest.raises(mv.ProblemError, match=r"p.yaml:1: .*single quotes"):
        load(tmp_path, f"formula: {formula}\nregions: {{a: [x], b: [y]}}\nrun: {{suffix: [[x]]}}")


MAP = """\
formula: F a
map:
  boundary: [[0, 0], [4, 0], [4, 4], [0, 4]]
  regions:
    a: [[1, 1], [2, 1], [2, 2], [1, 2]]
robots:
  - {name: r, start: [3, 3]}
"""


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CLEAN.replace("sync:", "synch:"), 11, "did you mean 'sync'"),
        (CLEAN.replace("  no:", "  salle a\u0300 manger: []\n  no:"), 5, "is repeated"),
        (CLEAN + "formula: 'true'\n", 13, "'formula' is repeated"),
        ('{"formula": "a",\n"formula": "b"}', 2, "'formula' is repeated"),
        (CLEAN.replace("[1e3, 1e3]", "[1e3]"), 10, "moment 2 has 1 cells, but there are 2 robots"),
        (CLEAN.replace("at: 1", "at: 3"), 12, "out of range"),
        (CLEAN.replace("at: 1", "at: 1.5"), 12, "whole number"),
        (CLEAN.replace("weak", "week"), 12, "weak or strong"),
        (CLEAN + "  - {at: 1, type: strong}\n", 13, "listed twice"),
        (CLEAN.replace("weak", "weak, robots: [Zoe]"), 12, "did you mean 'Zoé'"),
        (CLEAN.replace('"no")', "Zoe.no)"), 1, "did you mean 'Zoé'"),
        (CLEAN.replace(", [1e3, on]", ""), 10, "along no edge"),
        (CLEAN.replace("no: [on]", "no: [om]"), 5, "unknown cell 'om'"),
        (CLEAN.replace("[on, 010]", "[on, 010, -1]"), 2, "weight"),
        (CLEAN.replace("  no:", "\tno:"), 5, "not tabs"),
        (MAP.replace("[2, 1], [2, 2]", "[2, 2], [2, 1]"), 5, "crosses or touches itself"),
        (MAP.replace("[3, 3]", "[5, 3]"), 7, "outside the map"),
        (MAP.replace("[3, 3]", "[3, .nan]"), 7, "a number"),
        (MAP + "unicycle: {max_speed: 0, max_turn_rate: 1, nose: 1}", 8, "no room to move"),
        (MAP + "unicycle: {max_speed: 1, max_turn_rate: 1, nose: 0}", 8, "no room to move"),
        (MAP + "unicycle: {max_speed: 1, max_turn_rate: 1e-9, nose: 1}", 8, "no room to move"),
        ("version: 4\nnew: 1\n", 1, "has version 4"),
        (MAP + "result: !!python/object/apply:os.mkdir [made]", 8, "tag"),
        (MAP + "result: " + "[" * 10_000, 8, "nest"),
        (
            MAP
            + "result: [&a0 [x], "
            + ", ".join(f"&a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(12))
            + "]",
            8,
            "aliases expand",
        ),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_mistakes_name_the_line_and_the_cause(cli, tmp_path, text, line, cause):
    (tmp_path / "p.yaml").write_text(text)
    result = cli("deploy", "p.yaml", "-o", "out")
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith(f"mrrc-verify: error: p.yaml:{line}: ")
    assert cause in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["p.yaml"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "found nothing"), (b"\x89PNG\0\0\0", "not a text file"), (b"#" * (2**26 + 1), "64 MiB")],
    ids=["empty", "binary", "huge"],
)
def test_files_that_hold_no_problem(tmp_path, content, cause):
    with pytest.raises(mv.ProblemError, match=cause):
        load(tmp_path, content)


def test_the_limit_on_cells():
    graph = mv.Graph([], nodes=range(1_000_001))
    with pytest.raises(mv.ProblemError, match="1,000,000 cells"):
        mv.Problem(formula="true", graph=graph, robots=[mv.Robot("r", "0")])


@pytest.mark.parametrize("comment", ["// a remark", "/* two\nlines */", "# a remark"])
@pytest.mark.parametrize("line", [0, 1, 3])
def test_json_may_have_comments_and_last_commas(tmp_path, comment, line):
    clean = {"formula": "F a", "regions": {"a": ["x // y, ]"]}, "run": {"suffix": [["/* z */"]]}}
    lines = json.dumps(clean, indent=1).replace("\n}", ",\n}").split("\n")
    text = "\n".join([*lines[:line], comment, *lines[line:]])
    assert load(tmp_path, text) == mv.Problem.from_dict(clean)
    with pytest.raises(mv.ProblemError, match=r"p.yaml:\d+: runs: unknown key"):
        load(tmp_path, text.replace('"run"', '"runs"'))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("formula: ", "formula:\xa0", 1, "no-break space"),
        ("regions:\n", "regions\xa0:\n", 3, "no-break space"),
        ("name: 7", "name:\xa07", 8, "no-break space"),
        ("  no:", "\xa0\xa0no:", 5, "no-break space"),
        ("sync:", "sync：", 11, "fullwidth colon"),
    ],
)
def test_a_lookalike_is_named(tmp_path, old, new, line, cause):
    with pytest.raises(mv.ProblemError, match=rf"(:{line}:|line {line} has) a {cause}"):
        load(tmp_path, CLEAN.replace(old, new))


def test_a_problem_in_a_code_page_still_opens_and_asks_for_it(tmp_path, caplog):
    garbled = load(
        tmp_path, "formula: F a\nregions: {a: [дверь]}\nrun: {suffix: [[дверь]]}".encode("cp1251")
    )
    assert mv.verify(garbled) and "--encoding (cp1251 gives 'дверь'" in caplog.text
    assert mv.load(tmp_path / "p.yaml", encoding="cp1251").regions == {"a": ("дверь",)}
    with pytest.raises(mv.ProblemError, match="unknown encoding"):
        mv.load(tmp_path / "p.yaml", encoding="klingon")


def test_the_schema_accepts_our_files_and_refuses_mistakes(cli):
    validator = jsonschema.Draft202012Validator(cli("schema").json())
    validator.check_schema(validator.schema)
    for path in MODELS.iterdir():
        validator.validate(yaml.safe_load(path.read_text()))
    validator.validate(deployed("two_robots").to_dict())
    assert not validator.is_valid({"formula": "a", "synch": []})
    assert not validator.is_valid({"formula": "a", "sync": [{"at": 1, "type": "week"}]})


def test_a_named_encoding_wins_over_bytes_that_happen_to_be_utf8(tmp_path):
    load(tmp_path, "formula: F a\nregions: {a: [楼]}\nrun: {suffix: [[楼]]}".encode("gbk"))
    assert mv.load(tmp_path / "p.yaml", encoding="gbk").regions == {"a": ("楼",)}
