"""Kelso and Crawford's auction, in which bidders take units from one another at ever higher prices."""

from solvers.mechanisms.kelso_crawford.mechanism import MECHANISM

__all__ = ["MECHANISM"]
