"""Exact minimisation of L(p) = Σ weight · max(values − p) + supply · p, the Lyapunov function of dot bids.

`function` holds L, and `convexity` decides whether bids make it convex. `descent` minimises it, taking each
direction from the maximum flow in `sharing`, whose arcs are the `ties` at the current prices. `estimate`
finds a start in floating point, with `serial`, and `extremes` goes from any minimiser to the lowest or the
highest. `algorithms` joins these in three ways, and `marginal` minimises L again without each owner.
"""
