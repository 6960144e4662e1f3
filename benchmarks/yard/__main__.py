"""Four virtual vehicles cross a grid, driven by `mrrc-verify dispatch` through a real broker."""

import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import mrrc_verify as mv
from benchmarks.yard import fleet, mosquitto

SPEEDS = 0.5, 1.2, 2.0, 3.0


def run(*words):
    print("\n$ mrrc-verify", *words, flush=True)
    if status := subprocess.call([sys.executable, "-m", "mrrc_verify", *map(str, words)]):
        sys.exit(status)


def main():
    if not (mosquitto.PROGRAM and fleet.is_installed()):
        sys.exit("This needs mosquitto, Node.js and vda-5050-lib; `make tools` sets them up.")
    plan = Path("out/crossing/plan.yaml")
    run("deploy", mv.example_paths()["crossing"], "--signals", "--weak-only", "-o", plan.parent)
    problem = mv.load(plan)
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(mosquitto.Mosquitto(scratch)) as broker,
        closing(fleet.Fleet(problem, broker.port, SPEEDS, time_lapse=3)) as vehicles,
    ):
        run("dispatch", plan, "--broker", broker.address)
        print(f"\nThe vehicles, at {SPEEDS} m/s, are now at {', '.join(vehicles.cells())}.")
        print(f"No two came nearer than {vehicles.least_gap():.2f} m.")


if __name__ == "__main__":
    main()
