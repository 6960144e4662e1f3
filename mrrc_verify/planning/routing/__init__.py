"""Divides the errands among the robots, as a vehicle routing problem. Start at `search.py`.

- `table.py`: the places that robots can visit, and the distances and travel times between them.
- `routes.py`: a solution, as each robot's list of stops.
- `schedule.py`: when each errand is done. `evaluation.py`: what the routes cost.
- `insertion.py` adds one stop to the routes, and `ruin_and_recreate.py` and `vrp.py` improve them.
- `relaxation.py` and `cuts.py` give a lower bound.
"""
