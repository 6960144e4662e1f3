"""Multi-agent path finders' solutions: a reader for each format, and the checks that they share."""
