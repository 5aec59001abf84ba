"""Randomizers, Hull-White factors, their mixture, its text form and its dynamics."""
