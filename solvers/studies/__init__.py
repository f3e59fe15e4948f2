"""Experiments on markets: scenarios, comparisons, sweeps and simulations."""
