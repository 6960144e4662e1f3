"""`mrrc-verify models` lists or copies the example problems."""

import argparse
from pathlib import Path

from mrrc_verify import ProblemError, example_paths
from mrrc_verify.base.display import table
from mrrc_verify.base.errors import did_you_mean
from mrrc_verify.cli import status
from mrrc_verify.storage.output import write_files


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these examples")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="copy them into a folder")


def run(args: argparse.Namespace) -> int:
    paths = _chosen_examples(args.names)
    if args.output:
        _copy(paths, args.output)
        print(f"Copied to {args.output}:")
    else:
        print("Examples; -o DIR copies them:")
    rows = [[path.stem, _title(path)] for path in paths]
    print("\n".join(table(rows)))
    return status.DONE


def _chosen_examples(names: list[str]) -> list[Path]:
    known = example_paths()
    if not names:
        return list(known.values())
    paths = []
    for name in names:
        stem = name.removesuffix(".yaml")
        if stem not in known:
            raise ProblemError(f"unknown example {name!r}{did_you_mean(stem, known)}")
        paths.append(known[stem])
    return paths


def _copy(paths: list[Path], folder: Path) -> None:
    copies = {folder / path.name: path.read_bytes() for path in paths}
    for path, content in copies.items():
        if path.is_file() and path.read_bytes() != content:
            raise ProblemError("exists and differs; move it, or copy elsewhere", source=str(path))
    write_files(copies)


def _title(example: Path) -> str:
    """The comment on the file's first line."""
    first_line = example.read_text("utf-8").partition("\n")[0]
    return first_line.lstrip("# ")
