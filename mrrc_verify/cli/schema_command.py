"""`mrrc-verify schema` prints the problem file's JSON Schema."""

import argparse

from mrrc_verify import json_schema
from mrrc_verify.cli import options, status
from mrrc_verify.cli.printing import write_or_print
from mrrc_verify.storage.output import to_json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_output(parser)


def run(args: argparse.Namespace) -> int:
    write_or_print(to_json(json_schema()), args.output)
    return status.DONE
