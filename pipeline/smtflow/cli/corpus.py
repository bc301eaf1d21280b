"""`smtflow corpus`."""

import typer

app = typer.Typer()
