"""Proves that no run exists, and finds the requirements at fault. Start at `search.py`."""
