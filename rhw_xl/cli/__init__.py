"""The `rhw` command."""

import sys
from typing import Annotated

import typer

from rhw_xl.cli import addin, calibrate, price
from rhw_xl.errors import RhwError
from rhw_xl.version import __version__

app = typer.Typer(
    name="rhw", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (
    calibrate.demo,
    calibrate.calibrate,
    price.price,
    addin.build,
    addin.install,
    addin.uninstall,
    addin.doctor,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Price and calibrate swaption smiles with the randomized Hull-White model."""


def main() -> None:
    """Run a command. Bad input ends it with one plain message."""
    try:
        app(prog_name="rhw")
    except (RhwError, OSError) as error:
        sys.exit(f"rhw: {error}")
