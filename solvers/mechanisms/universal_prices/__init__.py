"""Universal equilibrium prices by linear programming (Lahaie and Lubin 2025, section 3 and Appendix B).

They clear the market, and the market without any one bidder. `envelopes` finds them for a pool of units, and
`general` for any small market.
"""

from solvers.mechanisms.universal_prices.mechanism import MECHANISM

__all__ = ["MECHANISM"]
