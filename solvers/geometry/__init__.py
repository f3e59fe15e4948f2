"""Price space as exact polygons: who demands what at which prices, and which prices clear the market."""
