"""A drive that 960574f began can be finished by this release.

Beside each log of a killed drive lie the orders that were sent. Vehicles that get those again are
as that release left them: ann has stalled at her start, and bob waits for her.
"""

import json
import shutil
from pathlib import Path

import pytest

import mrrc_verify as mv
from tests.support import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(120)]

SITE = Path(__file__).parent / "v2/site"


def read_lines(name):
    return [json.loads(line) for line in (SITE / name).read_text().splitlines()]


def restore(yard, drive):
    """Gives the vehicles, which stand at their starts."""
    yard.open(mv.load(SITE / "plan.yaml"))
    shutil.copy(SITE / "plan.yaml", yard.folder)
    shutil.copy(SITE / f"{drive}.log.jsonl", yard.folder / "plan.log.jsonl")
    return yard.bring(map_id="hall")


def added_entries(yard, drive):
    stored = read_lines(f"{drive}.log.jsonl")
    assert yard.log[: len(stored)] == stored
    return yard.log[len(stored) :]


@pytest.mark.parametrize(
    ("drive", "cells", "verdict"),
    [
        ("cut_off", ("w2", "s1", "p2"), "holds"),
        ("strayed", ("w2", "s1", ""), "unknown"),  # only the log tells that cyd left the plan
    ],
)
def test_a_killed_drive_is_resumed(yard, drive, cells, verdict):
    fleet = restore(yard, drive)
    fleet.do("stall", "ann", True)
    for message in read_lines(f"{drive}.orders.jsonl"):
        yard.listener.publish(message["topic"], json.dumps(message["order"]))
    eventually(lambda: fleet.cells() == cells)

    yard.start()
    yard.until(lambda: len(yard.log) > len(read_lines(f"{drive}.log.jsonl")))
    fleet.do("stall", "ann", False)
    yard.finish(verdict)
    added = added_entries(yard, drive)
    resumed = [entry["drive"] for entry in added if entry["event"] == "resumed"]
    assert resumed == [yard.log[0]["drive"]]
    assert added[-1]["resumed"]


def test_a_new_drive_adds_entries_of_the_same_form_to_a_finished_log(yard):
    restore(yard, "finished")
    yard.start()
    yard.finish()
    added = {entry["event"]: entry for entry in added_entries(yard, "finished")}
    for stored in read_lines("finished.log.jsonl"):
        assert added[stored["event"]].keys() >= stored.keys()
    assert not added["ended"]["resumed"]
