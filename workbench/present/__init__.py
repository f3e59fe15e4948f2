"""Showing a market to an audience: saved views, and the full-screen stage."""
