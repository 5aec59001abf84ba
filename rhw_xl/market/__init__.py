"""Dates, conventions, curves, vol quotes, and the Bachelier and Black formulas."""
