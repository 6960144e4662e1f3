"""Times whole processes, in floors."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from functools import cache
from statistics import median


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    status: int
    output: str
    stopped: bool

    @property
    def floors(self):
        return self.seconds / floor()

    @property
    def data(self):
        return json.loads(self.output) if self.status in (0, 1) and self.output else None

    def __str__(self):
        if self.stopped:
            return f"> {self.floors:.0f}"
        return f"{self.floors:.1f}" if self.status in (0, 1) else "gives up"


def timed(*words, limit=600, repeats=1):
    """Run Python with these arguments; of several runs, the median."""
    return sorted((_once(words, limit) for _ in range(repeats)), key=lambda t: t.seconds)[
        repeats // 2
    ]


def _once(words, limit):
    with tempfile.TemporaryFile("w+") as sink:
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, words)], stdout=sink, stderr=subprocess.DEVNULL
        )
        (alarm := threading.Timer(limit, os.kill, (child.pid, signal.SIGTERM))).start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        alarm.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        sink.seek(0)
        return Timing(
            min(seconds, limit),
            usage.ru_maxrss / 1024,
            child.returncode,
            sink.read(),
            seconds >= limit,
        )


def ours(*words, **options):
    return timed("-m", "mrrc_verify", *words, "--json", **options)


@cache
def floor():
    """Seconds to import what any solution would."""
    return median(timed("-c", "import numpy, scipy.sparse.csgraph, spot").seconds for _ in range(7))


def print_table(head, rows):
    print(f"\n| {' | '.join(head)} |\n|{' --- |' * len(head)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
