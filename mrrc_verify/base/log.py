"""Warnings and progress go to `logging`; the command line shows them on standard error."""

import logging
from collections.abc import Sequence

warn = logging.getLogger("mrrc_verify").warning

progress = logging.getLogger("mrrc_verify.progress")
"""Takes one-line status reports at level INFO."""

news = logging.getLogger("mrrc_verify.news")
"""Takes what happens while vehicles drive. Each record is shown, and none stops `--strict`."""


def warn_of(source: object, warnings: Sequence[str]) -> None:
    """As one record, so that `--strict` shows them all before it stops."""
    if warnings:
        warn("%s", "\n".join(f"{source}: {warning}" for warning in warnings))
