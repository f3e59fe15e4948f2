"""What the window shows, apart from how: the open market, its result and the selection."""
