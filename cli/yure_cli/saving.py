"""A batch's results as a folder."""

import csv
import json
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic_core import to_json

from yure.formats.writers.file_names import DistinctNames, safe_name
from yure.language import Language
from yure_cli.client import Client, Json
from yure_cli.motion_files import write_motions
from yure_cli.progress import counting

_RESULTS = "results.json"


@dataclass
class _Folder:
    """Gives out paths that no two files share, even where letter case does not count."""

    top: Path
    written: dict[str, str] = field(default_factory=dict)
    _names: DistinctNames = field(default_factory=DistinctNames)

    def new(self, stem: str, suffix: str) -> Path:
        path = self.top / self._names.new(stem, suffix)
        path.parent.mkdir(parents=True, exist_ok=True)
        self.note([path])
        return path

    def note(self, paths: Iterable[Path]) -> None:
        self.written |= {name.lower(): name for name in map(self.relative, paths)}

    def relative(self, path: Path) -> str:
        return path.relative_to(self.top).as_posix()


def gather(client: Client, batch_id: str, most: int | None = None) -> Json:
    """The batch, with each step's parameters, and its items and summaries or the first `most` of them."""
    batch = client.batch(batch_id)
    for name in batch["steps"]:
        batch["steps"][name] = client.step(batch_id, name) | {
            "items": list(islice(client.items(batch_id, name), most)),
            "summaries": list(islice(client.summaries(batch_id, name), most)),
        }
    return batch


def save(
    client: Client,
    batch: Json,
    top: Path,
    exports: Iterable[str] = (),
    progress: bool = False,
    language: Language = "en",
) -> None:
    """Write what `gather` gave. Each generated motion's item gains the `file` that holds it."""
    top = top.resolve()
    top.mkdir(parents=True, exist_ok=True)
    _clear_earlier_results(top)
    folder, route = _Folder(top), f"/v1/batches/{batch['id']}"
    needed = {
        name for step in batch["steps"].values() if "motions" in step["makes"] for name in step["needs"]
    }
    try:
        for name, step in batch["steps"].items():
            if not step["items"]:
                continue
            client.download(f"{route}/steps/{quote(name)}/items.csv", folder.new(f"{name}/items", ".csv"))
            _write_json(folder.new(f"{name}/provenance", ".json"), list(client.jobs(batch["id"], name)))
            if "models" in step["makes"]:
                _save_models(client, name, step["items"], folder)
            if "tables" in step["makes"]:
                _save_tables(client, name, step["items"], folder)
            if "motions" in step["makes"]:
                _save_motions(client, name, step["items"], folder, progress)
                for format in exports if name not in needed and step["status"] == "succeeded" else ():
                    folder.note(client.export(batch["id"], top / name / format, step=name, format=format))
        client.download(f"{route}/results.xlsx", folder.new("results", ".xlsx"), language=language)
        client.report(batch["id"], folder.new("report", ".html"), language=language)
    finally:
        _write_json(top / _RESULTS, batch | {"files": list(folder.written.values())})


def _save_motions(client: Client, step: str, items: list[Json], folder: _Folder, progress: bool) -> None:
    motions = [item for item in items if item.get("record_id")]
    targets = [(item["record_id"], folder.new(_stem(step, item["name"], item), ".csv")) for item in motions]
    written = counting(write_motions(client, targets), f"Writing {step}", progress, len(motions))
    for item, path in zip(motions, written, strict=True):
        item["file"] = folder.relative(path)


def _save_models(client: Client, step: str, items: list[Json], folder: _Folder) -> None:
    for id in dict.fromkeys(item["model_id"] for item in items if item.get("model_id")):
        _write_json(folder.new(f"{step}/{id}", ".json"), client.model(id))


def _save_tables(client: Client, step: str, items: list[Json], folder: _Folder) -> None:
    """One file for each case, however many jobs made its rows."""
    for _, of_case in groupby(
        (item for item in items if item.get("table_id")), lambda item: item.get("sweep")
    ):
        case = list(of_case)
        path = folder.new(_stem(step, "table", case[0]), ".csv")
        with tempfile.TemporaryDirectory() as scratch:
            parts = {item["table_id"]: Path(scratch, item["table_id"]) for item in case}
            for id, part in parts.items():
                client.download(f"/v1/tables/{id}/rows.csv", part)
            _join_tables(list(parts.values()), path)
        for item in case:
            item["table_file"] = folder.relative(path)


def _join_tables(parts: list[Path], target: Path) -> None:
    def rows(part: Path) -> Iterator[list[str]]:
        with part.open(newline="", encoding="utf-8-sig") as file:
            yield from csv.reader(file)

    csv.field_size_limit(2**31 - 1)
    headers = [next(rows(part)) for part in parts]
    names = list(dict.fromkeys(chain(*headers)))
    with target.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(names)
        for header, part in zip(headers, parts, strict=True):
            named = (dict(zip(header, row, strict=True)) for row in islice(rows(part), 1, None))
            writer.writerows(map(row.get, names) for row in named)


def _stem(step: str, name: str, item: Json) -> str:
    """With those of the item's sweep values that are short enough for a file's name."""
    plain = {key: value for key, value in item.get("sweep", {}).items() if not isinstance(value, dict | list)}
    case = " ".join(f"{key} {value}" for key, value in plain.items() if len(str(value)) < 30)
    return f"{step}/{safe_name(f'{name} {case}'.replace('.', 'p'))}"


def _clear_earlier_results(top: Path) -> None:
    """Only the files that an earlier run wrote, so that none of its motions passes for one of this run's."""
    try:
        names = list(json.loads((top / _RESULTS).read_bytes())["files"])
        paths = [path for name in names if (path := (top / name).resolve()).is_relative_to(top)]
    except (OSError, ValueError, KeyError, TypeError):
        return
    for path in paths:
        path.unlink(missing_ok=True)
    for parent in sorted({p for path in paths for p in path.parents if top in p.parents}, reverse=True):
        if parent.is_dir() and not any(parent.iterdir()):
            parent.rmdir()


def _write_json(path: Path, value: Any) -> None:
    path.write_bytes(to_json(value, indent=1))  # with an indent, `json` falls back to pure Python
