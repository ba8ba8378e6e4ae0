"""Ageing creep and shrinkage."""
