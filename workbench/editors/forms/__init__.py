"""One form for each bid language."""
