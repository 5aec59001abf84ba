"""`python -m rhw_xl` is the `rhw` command."""

from rhw_xl.cli import main

main()
