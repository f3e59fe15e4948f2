"""The most that a file may hold. Each limit is tested before the work that it guards."""

from solvers.errors import InputError

MAX_FILE_BYTES = 300_000_000
MAX_NESTING = 100
MAX_GOODS = 10_000
MAX_BIDS = 2_000_000
MAX_CELLS = 40_000_000
"""Rows times columns of a table or sheet, bids times goods of product-mix bids, or items of JSON."""
MAX_WORKBOOK_BYTES = 1_000_000_000
"""A workbook's size once unpacked."""
MAX_SCALE_DIGITS = 200
"""The digits of the common denominator of one list of product-mix bids."""


def within(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are more than the limit of {most:,}")
