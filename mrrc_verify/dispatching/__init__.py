"""Drives VDA 5050 vehicles through a plan. Start at `dispatcher.py`, and then `states.py`.

Section numbers in this package are those of VDA 5050, version 2.1.0.
"""
