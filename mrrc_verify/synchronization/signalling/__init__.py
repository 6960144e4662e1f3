"""The fewest messages, mostly one-way signals. Start at `search.find_signals`."""
