"""A cheapest run, without building the product of all robots. Start at `planner.find_runs`."""
