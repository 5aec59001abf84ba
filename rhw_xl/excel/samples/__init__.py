"""The sample workbooks."""

from collections.abc import Callable

from rhw_xl.excel.book import Book

# File stem, and the function that fills that workbook.
SAMPLES: dict[str, Callable[[Book], None]] = {}
