"""Times whole processes, and prints tables."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    status: int
    output: str
    stopped: bool
    """Whether it reached its time limit."""

    @property
    def answered(self):
        return self.status in (0, 1) and not self.stopped

    @property
    def data(self):
        return json.loads(self.output) if self.answered and self.output else None

    @property
    def memory(self):
        return f"{self.megabytes:,.0f} MB"

    def beside(self, own):
        """A peer's time, with its ratio to ours."""
        ratio = self.seconds / own.seconds
        if self.stopped:
            return f"{self} (> {ratio:.0f}×)"
        if not self.answered:
            return str(self)
        return f"{self} ({ratio:.0f}×)" if ratio >= 10 else f"{self} ({ratio:.1f}×)"

    def __str__(self):
        if self.stopped:
            return f"> {self.seconds:.0f} s"
        if not self.answered:
            return "gives up"
        return f"{self.seconds:.0f} s" if self.seconds >= 10 else f"{self.seconds:.1f} s"


def timed(*words, limit=600, repeats=1):
    """Run Python with these arguments; of several runs, the median."""
    timings = [_once(words, limit) for _ in range(repeats)]
    timings.sort(key=lambda timing: timing.seconds)
    return timings[repeats // 2]


def _once(words, limit):
    with tempfile.TemporaryFile("w+") as sink:
        start = time.perf_counter()
        command = [sys.executable, *map(str, words)]
        child = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL)
        alarm = threading.Timer(limit, os.kill, (child.pid, signal.SIGTERM))
        alarm.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        alarm.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        sink.seek(0)
        return Timing(
            seconds=min(seconds, limit),
            megabytes=usage.ru_maxrss / 1024,
            status=child.returncode,
            output=sink.read(),
            stopped=seconds >= limit,
        )


def ours(*words, **options):
    return timed("-m", "mrrc_verify", *words, "--json", **options)


def import_time():
    """The seconds that Python takes to load the libraries, by which to compare two machines."""
    return median(timed("-c", "import numpy, scipy.sparse.csgraph, spot").seconds for _ in range(7))


def proof(result):
    return "proven" if result["optimal"] else f"at least {result['lower_bound']:,g}"


def print_table(head, rows):
    print(f"\n| {' | '.join(head)} |\n|{' --- |' * len(head)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
