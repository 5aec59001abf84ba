"""Defaults that the help text quotes before any calculation is loaded."""

SEED = 1
STEPS = 100
SHEET_PATHS = 10
