"""Bid and supply tables in CSV, TSV, xlsx and ods files, as people really save them."""
