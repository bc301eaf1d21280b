"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Threads = Annotated[int | None, typer.Option("--threads", min=1, help="Threads to use; by default, all cores.")]
Output = Annotated[Path | None, typer.Option("-o", "--output", help="Write here instead of to standard output.")]
Encoding = Annotated[str | None, typer.Option(help="The encoding of input text that isn't UTF-8, such as cp1252.")]
Normalize = Annotated[bool, typer.Option(help="Compose accents (Unicode NFC).")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
MemoryMb = Annotated[int, typer.Option(min=1, help="The memory budget in megabytes, past which data goes to disk.")]
