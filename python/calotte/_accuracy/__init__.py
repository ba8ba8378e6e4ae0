"""Estimates of the error in stresses, and refinement to a tolerance."""
