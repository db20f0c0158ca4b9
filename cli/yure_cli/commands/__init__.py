"""The commands. Each imports what it needs when it runs, so that `yure --help` answers at once."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from yure.errors import InputError
from yure.language import Language

BatchFile = Annotated[
    Path, Argument(metavar="BATCH", help="A batch file, YAML or JSON.", exists=True, dir_okay=False)
]
BatchId = Annotated[str, Argument(metavar="BATCH_ID", help="A batch's id, or `last`.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write the results and the report here.", file_okay=False)
]
InLanguage = Annotated[
    Language, Option(envvar="YURE_LANGUAGE", help="Of the report and the workbook: English or Japanese.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON for a program, not a summary.")]
Reuse = Annotated[bool, Option(help="Take the stored results of identical jobs.")]
Workers = Annotated[
    int | None, Option(min=1, help="Processes of the embedded service.", show_default="one a core")
]


def require_folder_of(file: Path) -> None:
    """Files are written under a temporary name first, which the system's own message would show."""
    if not file.parent.is_dir():
        raise InputError(f"There is no folder {file.parent} to write {file.name} in.")
