"""The demo: a small bridge study through the real service."""

import json
import math
import os
import shlex
import sys
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Annotated

import typer

from yure.errors import InputError
from yure_cli.commands import InLanguage
from yure_cli.commands.running import report

if TYPE_CHECKING:
    from yure_cli.client import Client

_DESIGN_MAGNITUDE, _DESIGN_KM = 7.4, 60
_NEAREST_KM = 40  # nearer to a large fault, a point's timing does not hold
_HOKKAIDO = {"b": 0.567, "c": -1.446}  # stand in for what a download cannot determine


def demo(
    records: Annotated[
        Path | None,
        typer.Option(metavar="PATH", exists=True, help="Your own NIED download: a folder or an archive."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", file_okay=False, help="Where it all goes.")] = Path(
        "yure-demo"
    ),
    language: InLanguage = "en",
) -> None:
    """Run a small bridge study, from records to the files for a solver."""
    from yure_cli.connecting import connect
    from yure_cli.synthetic import write_downloads

    # Always its own database, so that made-up records never get among a team's real ones.
    out.mkdir(parents=True, exist_ok=True)
    for name in ("YURE_URL", "YURE_TOKEN", "YURE_DATABASE_URL", "YURE_BROKER_URL"):
        os.environ.pop(name, None)
    os.environ["YURE_HOME"] = str(out / "data")
    if records is None:
        print("Making synthetic records: five made-up earthquakes at eight made-up stations.")
        write_downloads(out / "downloads")
    print("Starting the service. The first run also compiles yure's numerics.", flush=True)
    with connect() as client:
        batch_file = out / "bridge-study.yaml"
        batch_file.write_text(_study(client, records), encoding="utf-8")
        id = client.submit(batch_file, progress=True)
        client.wait(id)
        print()
        batch = report(client, id, out, as_json=False, exports=["opensees"], language=language)
    if batch["status"] != "succeeded":
        raise typer.Exit(1)
    print(f"Solver:  {out / 'supports' / 'opensees'}\nBatch:   {batch_file}")
    serve = f"{_program()} --home {shlex.quote(str(out / 'data'))} serve"
    print(f"\nOpen the report in a browser, or browse everything with:\n  {serve}")


def _study(client: "Client", records: Path | None) -> str:
    fields = {"name": "Bridge study (synthetic records)", "files": '"downloads/"', "held": ""}
    fields |= {"magnitude": str(_DESIGN_MAGNITUDE), "distance_km": str(_DESIGN_KM)}
    if records:
        files = str(records.resolve())
        fields |= {"name": "Bridge study", "files": json.dumps(files, ensure_ascii=False)} | _fitting(
            client, files
        )
    return Template((Path(__file__).parent.parent / "demo.yaml").read_text(encoding="utf-8")).substitute(
        fields
    )


def _fitting(client: "Client", files: str) -> dict[str, str]:
    """A design earthquake within the user's data, and what they cannot determine. The import is reused."""
    steps = {"records": {"kind": "import", "files": [files]}}
    batch = client.wait(client.submit({"name": "A first look at the records", "steps": steps}, progress=True))
    if error := batch["steps"]["records"]["error"]:
        raise InputError(error)
    items = client.items(batch["id"], "records")
    pairs = {
        (i["magnitude"], i["distance_km"])
        for i in items
        if i["magnitude"] and i["distance_km"] and i["sensor"] == "surface"
    }
    if not pairs:
        raise InputError(
            "No surface record here has a magnitude and a distance, which the regional fit needs."
        )
    magnitudes, distances = map(set, zip(*pairs, strict=True))
    fixed = {"b": _HOKKAIDO["b"]} if len(magnitudes) < 2 else {}
    fixed |= {"c": _HOKKAIDO["c"]} if len(pairs) - len(magnitudes) < 2 else {}
    held = ""
    if fixed:
        values = ", ".join(f"{name}: {value}" for name, value in fixed.items())
        note = f"These records cannot determine {' or '.join(fixed)}, so it is held at the Hokkaido value"
        print(f"{note} ({values}).")
        held = f"\n    fixed: {{{values}}}         # {note}."
    nearest, farthest = min(distances), max(distances)
    distance_km = min(max(_DESIGN_KM, math.ceil(nearest)), max(math.floor(farthest), nearest))
    distance_km = max(distance_km, _NEAREST_KM)
    return {"held": held, "magnitude": f"{max(magnitudes):g}", "distance_km": str(distance_km)}


def _program() -> str:
    """As the user started it, which need not be on their PATH."""
    return shlex.quote(sys.argv[0]) if Path(sys.argv[0]).name == "yure" else "yure"
