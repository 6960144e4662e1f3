"""What many test modules need."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "models"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="no ../shared beside the clone")


def shared_cases(name):
    """The lines of a file of problems with independently computed answers."""
    lines = (SHARED / "cases" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def cli(*words, **options):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "mrrc_verify", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
