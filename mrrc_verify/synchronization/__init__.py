"""The fewest moments at which the robots must synchronize. Start at `search.find_sync`."""
