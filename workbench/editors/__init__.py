"""Everything with which a designer edits a market."""
