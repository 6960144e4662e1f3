"""Encoders: an automaton or an abstraction in, text out. None starts a process."""
