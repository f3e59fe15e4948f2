"""The editor of the cost function graph."""
