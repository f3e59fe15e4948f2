"""Exact verification of outcomes, sharing no logic with the mechanisms that it checks."""
