"""The public functions, one a stage, and their results, which can print and save themselves."""
