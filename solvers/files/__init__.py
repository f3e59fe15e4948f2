"""Reading and writing markets and results."""
