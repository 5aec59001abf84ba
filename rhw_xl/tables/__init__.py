"""Cells and files to typed values, and results back to rows."""
