"""What the auctions in rounds share: their pace, their record and the warnings about their assumptions.

In each auction the auctioneer's side sees only demand reports. The bidders are sincere proxies, and only they
read the bids. `clock` holds the auctions of a pool of units, and `packages` the ascending package auctions.
"""
