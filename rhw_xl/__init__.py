"""Swaption smiles with the randomized Hull-White model."""
