"""The ascending package auction (Finster 2025, section 4; Sun and Yang 2014).

`seller` chooses the supply, `auction` raises the prices, `record` tells the rounds and `settlement` checks
the result. The two mechanisms differ only in their seller.
"""
