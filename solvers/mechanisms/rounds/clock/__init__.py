"""Auctions in which one clock price sells a pool of units (Lahaie and Lubin 2025; Ausubel 2004).

`pool` reads the market as such a pool, and `schedule` reduces a bidder to its values for so many units.
`auction` moves the clocks, `settlement` allocates and charges, and `record` tells the rounds.
"""
