"""Drives VDA 5050 vehicles through a plan. Start at `dispatcher.py`."""
