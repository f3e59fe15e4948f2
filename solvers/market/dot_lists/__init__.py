"""Lists of dot bids: a market's stacked for solving, random ones, and ones written for a purpose."""
