"""The `rhw` command."""
