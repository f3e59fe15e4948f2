"""The set of prices that clear a market, shared by `walrasian` and `package-equilibrium`.

Fix an efficient allocation. Prices clear the market exactly when nobody gains by changing it, and each
possible change is one linear condition. `items` and `packages` supply the conditions, and `price_set`
optimises over them.
"""
