"""Back ends: each runs one model checker and reads its trace."""
