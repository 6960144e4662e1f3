"""Paths without collisions for robots that know their errands. Start at `search.py`.

- `instance.py`: the multi-agent path finding problem. `end_cells.py` chooses where robots end.
- `lacam.py` with `pibt.py` finds first paths for points, and `priorities.py` for bodies.
- `refinement.py` makes paths cheaper.
- `astar.py` finds one robot's path among those in `reservations.py` or `footprint_reservations.py`.
- `time_sets.py`: sets of time steps as the bits of an integer.
"""
