"""Warnings and progress go to `logging`; the command line shows them on standard error."""

import logging

warn = logging.getLogger("mrrc_verify").warning

progress = logging.getLogger("mrrc_verify.progress")
"""Takes one-line status reports at level INFO."""
