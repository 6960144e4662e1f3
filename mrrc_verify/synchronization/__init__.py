"""The fewest moments at which the robots must synchronize."""
