"""The price-space diagrams. `solvers.geometry` computes them; this package paints and edits them."""
