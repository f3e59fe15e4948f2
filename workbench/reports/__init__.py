"""Reports of a result, as PDF, HTML and xlsx, and the commands that write them."""
