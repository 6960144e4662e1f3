"""Drives a stored patrol for a lap, from the library. For 960574f. Takes PLAN and HOST:PORT."""

import json
import sys
import threading
from pathlib import Path

import mrrc_verify as mv

problem, broker = mv.load(sys.argv[1]), sys.argv[2]

try:
    mv.dispatch(problem.replace(signals=[]), broker)
except mv.InfeasibleError:
    pass
else:
    raise AssertionError("a violated plan was dispatched")

stop = threading.Event()
stop.set()
stopped = mv.dispatch(problem, broker, stop=stop)
assert not stopped and (stopped.outcome, stopped.orders) == ("stopped", 0)
assert stopped.verdict is mv.Verdict.UNKNOWN

drive = mv.dispatch(
    problem,
    broker,
    laps=1,
    log="drive.jsonl",
    version="2.0.0",
    interface="uagv",
    map_id="hall",
    ahead=2,
    deviation=0.2,
    tls=False,
    ca_file=None,
    cert_file=None,
    key_file=None,
    username=None,
    backend="spot",
    reduce=True,
    timeout=100,
    stop=threading.Event(),
)
assert isinstance(drive, mv.Dispatch) and drive and drive.verdict is mv.Verdict.HOLDS
assert (drive.outcome, drive.resumed, drive.moves, drive.holdups) == ("done", False, 9, ())
assert drive.stops == {"ann": "a", "bob": "c"}
assert drive.orders >= 2 and drive.seconds > 0 and drive.reason and drive._repr_html_()

log = [json.loads(line) for line in Path("drive.jsonl").read_text().splitlines()]
reached = [entry for entry in log if entry["event"] == "reached" and entry["robot"] == "ann"]
assert [(entry["node"], entry["cell"]) for entry in reached] == list(enumerate("bcda", 1))
assert log[-1]["event"] == "ended" and log[-1].items() >= drive.to_dict().items()
