"""Robots that drive their strategies in continuous time, under disturbances."""
