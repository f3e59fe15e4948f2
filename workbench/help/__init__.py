"""Help within the window."""
