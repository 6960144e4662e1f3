"""What each kind of integer counts. They are aliases, so that arithmetic needs no casts."""

from typing import TypeAlias

RobotIndex: TypeAlias = int
"""A robot's position in the team, and in each tuple of a run, from 0."""

MomentNumber: TypeAlias = int
"""A position in the run, from 1. Past the last moment the numbers go on through the later laps."""

LapNumber: TypeAlias = int
"""A pass through the run's suffix, from 0. The prefix counts to lap 0."""

MoveCount: TypeAlias = int
"""The moves that one robot has made. After n moves it is at node n of its route."""

StepCount: TypeAlias = int
"""The steps of its program that one robot has taken. Each wait and each move is a step."""

Instant: TypeAlias = int
"""A position in an execution, from 0."""
