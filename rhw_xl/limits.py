"""Sizes past which a request is refused before any work is done."""

from rhw_xl.errors import InputError

MAX_NODES = 64
MAX_YEARS = 100
MAX_PILLARS = 2_000
MAX_QUOTES = 200_000
MAX_CELLS = 1_048_576
MAX_FILE_BYTES = 50 * 1024 * 1024
MAX_TEXT = 255  # Excel may reject longer text inside a returned array


def check_limit(count: int, limit: int, what: str, fix: str) -> None:
    """Refuse `count` of `what` if it is past `limit`."""
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}: {fix}")
