"""Ausubel's auction and Sun and Yang's double-track auction: steepest descent on the Lyapunov function.

`reports` are all that the auctioneer learns. `rules` picks the prices that move, `auction` moves them, and
`sharing` allocates at the end, by the `flow` where bidders have substitutes.
"""

from solvers.mechanisms.tatonnement.mechanism import MECHANISM

__all__ = ["MECHANISM"]
