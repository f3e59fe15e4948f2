"""Bringing bids from a file or the clipboard into the window."""
