from pathlib import Path

from mrrc_verify.formats.importing.tables import TableRow, read_table


def test_titles_comments_and_margins_are_left_out():
    text = ";Morning shift\n# exported\n;ann;bob\n\n;c1;c2;;\n"
    assert read_table(Path("paths.csv"), text) == [
        TableRow(line=3, cells=["ann", "bob"]),
        TableRow(line=5, cells=["c1", "c2"]),
    ]


def test_a_markdown_table():
    rows = read_table(Path("paths.md"), "| ann | bob |\n| --- | --- |\n| c1 | c2 |")
    assert [row.cells for row in rows] == [["ann", "bob"], ["c1", "c2"]]
