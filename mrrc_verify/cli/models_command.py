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
    known, chosen = example_paths(), []
    for name in args.names or known:
        if (stem := name.removesuffix(".yaml")) not in known:
            raise ProblemError(f"unknown example {name!r}{did_you_mean(stem, known)}")
        chosen.append(known[stem])
    if args.output:
        copies = {args.output / path.name: path.read_bytes() for path in chosen}
        for path, content in copies.items():
            if path.is_file() and path.read_bytes() != content:
                raise ProblemError(
                    "exists and differs; move it, or copy elsewhere", source=str(path)
                )
        write_files(copies)
    rows = [[path.stem, path.read_text("utf-8").partition("\n")[0].lstrip("# ")] for path in chosen]
    print(f"Copied to {args.output}:" if args.output else "Examples; -o DIR copies them:")
    print("\n".join(table(rows)))
    return status.DONE
