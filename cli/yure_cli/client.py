"""The Python client. Batches, items and listings are the API's own JSON; records are `yure.record.Record`."""

import io
import json
import os
import secrets
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import numpy as np

from yure.batch.text import load_batch
from yure.formats.text import find_encoding, is_doubtful
from yure.language import Language
from yure.record import Component, Record, header_fields
from yure_cli.batch_files import LocalFile, files_at, with_file_ids
from yure_cli.home import Home
from yure_cli.progress import batch_progress, counting
from yure_cli.transport import ServiceError, Transport

__all__ = ["Client", "ServiceError"]
Json = dict[str, Any]
PathLike = str | os.PathLike[str]
FINISHED = ("succeeded", "failed", "cancelled")


class Client:
    """A connection to a running service: `url`, else YURE_URL, else this machine's `yure serve`."""

    def __init__(self, url: str | None = None, token: str | None = None) -> None:
        home = Home.configured()
        local_url = home.server_url()
        self.url = (url or os.environ.get("YURE_URL") or local_url or "").rstrip("/")
        if not self.url:
            raise ServiceError("No server is running. Start `yure serve`, or set YURE_URL and YURE_TOKEN.")
        # The private token goes to the server of its own folder and to no other.
        is_local = self.url.replace("//localhost", "//127.0.0.1") == local_url
        self._token = token or os.environ.get("YURE_TOKEN") or (home.token() if is_local else None)
        self._http = Transport(self.url, self._token)
        self._while_waiting: Callable[[], None] = lambda: None

    def __reduce__(self) -> tuple[type[Self], tuple[str, str | None]]:
        """Passed to another process, it connects afresh."""
        return type(self), (self.url, self._token)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def upload(self, path: PathLike) -> list[str]:
        """The ids of a file, or of every file under a folder."""
        return [self._upload(file) for file in files_at(Path(path))]

    def check(self, batch: Json | PathLike) -> Json:
        """Raises if the batch is invalid, and else gives its `estimates`. Uploads nothing."""
        document, folder = read_batch(batch)
        return self._post_batch("/v1/batches/check", with_file_ids(document, folder, lambda file: "file_"))

    def submit(
        self,
        batch: Json | PathLike,
        *,
        reuse: bool = True,
        idempotency_key: str | None = None,
        progress: bool = False,
    ) -> str:
        """Upload the files that a batch or a batch file names, submit it, and return its id."""
        document, folder = read_batch(batch)
        ids: dict[LocalFile, str] = {}
        draft = with_file_ids(document, folder, lambda file: ids.setdefault(file, "file_"))
        if ids:
            self._post_batch("/v1/batches/check", draft)  # so that an invalid batch stores nothing
        for file in counting(list(ids), "Uploading", progress):
            ids[file] = self._upload(file)
        document = with_file_ids(document, folder, ids.__getitem__)
        if not reuse and isinstance(document, dict):
            document = {key: value for key, value in document.items() if key.lower() != "reuse"} | {
                "reuse": False
            }
        headers = {"Idempotency-Key": idempotency_key or secrets.token_hex(16)}
        return self._post_batch("/v1/batches", document, headers)["id"]

    def wait(self, batch_id: str, *, progress: bool = True, timeout_s: float | None = None) -> Json:
        """The batch once it has ended, however it ended: look at its `status`."""
        started = time.monotonic()
        with batch_progress(progress) as show:
            while (batch := self.batch(batch_id))["status"] not in FINISHED:
                waited = time.monotonic() - started
                show(batch)
                self._while_waiting()
                if timeout_s is not None and waited > timeout_s:
                    late = f"Batch {batch_id} is still {batch['status']} after {timeout_s:g} s."
                    raise TimeoutError(" ".join([late, *batch.get("stalled", ())]))
                time.sleep(min(0.05 + waited / 50, 1))
        return batch

    def batch(self, batch_id: str) -> Json:
        return self._http.json("GET", _batch_path(batch_id))

    def batches(self, *, owner: str | None = None, status: str | None = None) -> Iterator[Json]:
        """Newest first."""
        return self._http.pages("/v1/batches", owner=owner, status=status)

    def cancel(self, batch_id: str) -> Json:
        return self._http.json("POST", _batch_path(batch_id) + "/cancel")

    def retry(self, batch_id: str) -> Json:
        """Run the failed and cancelled jobs again."""
        return self._http.json("POST", _batch_path(batch_id) + "/retry")

    def delete(self, id: str, *, cascade: bool = False, dry_run: bool = False) -> Json:
        """A batch, uploaded file, record, model or table. Returns what went or, in a dry run, would go.

        With `cascade`, the batches that depend on it go too.
        """
        route = {"fil": "files", "rec": "records", "mod": "models", "tab": "tables"}.get(id[:3], "batches")
        going = self._http.json("GET", f"/v1/deletions/{_quoted(id)}", params={"cascade": cascade})
        if not dry_run:
            self._http.send("DELETE", f"/v1/{route}/{_quoted(id)}", params={"cascade": cascade})
        return going

    def delete_older(
        self,
        before: date | str,
        *,
        owner: str | None = None,
        everyone: bool = False,
        cascade: bool = False,
        dry_run: bool = False,
    ) -> Json:
        """Your finished batches and unused uploads from before a day; an admin may name others'."""
        query = {"before": str(before), "owner": owner, "everyone": everyone, "cascade": cascade}
        return self._http.json("GET" if dry_run else "DELETE", "/v1/storage/old", params=query)

    def usage(self, *, owner: str | None = None, limit: int = 20) -> Json:
        """What each user has stored, and the largest batches."""
        return self._http.json("GET", "/v1/storage", params={"owner": owner, "limit": limit})

    def hand_over(self, owner: str, to: str) -> Json:
        """Make all of one user's work another's. For admins."""
        return self._http.json("POST", "/v1/storage/hand-over", json={"owner": owner, "to": to})

    def step(self, batch_id: str, step: str) -> Json:
        return self._http.json("GET", _step_path(batch_id, step))

    def items(self, batch_id: str, step: str) -> Iterator[Json]:
        return self._http.pages(_step_path(batch_id, step) + "/items", limit=500)

    def summaries(self, batch_id: str, step: str) -> Iterator[Json]:
        """One for each case of the step's sweep, if its kind makes them."""
        return self._http.pages(_step_path(batch_id, step) + "/summaries", limit=200)

    def jobs(self, batch_id: str, step: str) -> Iterator[Json]:
        """Each job's full parameters, inputs and version."""
        return self._http.pages(_step_path(batch_id, step) + "/jobs", limit=500)

    def figures(self, batch_id: str, step: str) -> list[Json]:
        """For `plotly.graph_objects.Figure`."""
        return self._http.json("GET", _step_path(batch_id, step) + "/figures")

    def search(self, **conditions: Any) -> Iterator[Json]:
        """Records without their samples, such as `search(station="MYG002", min_magnitude=7)`."""
        return self._http.pages("/v1/records", **{"limit": 200} | conditions)

    def record(self, id: str) -> Record:
        """Exactly as stored. `record["ns"].samples` is an array; `yure.formats.to_obspy` takes it too."""
        return next(self.records([id]))

    def records(self, ids: Iterable[str]) -> Iterator[Record]:
        """Fetched a few at a time."""
        rest, count = iter([ids] if isinstance(ids, str) else ids), 1
        while some := list(islice(rest, count)):
            content = self._http.send("GET", "/v1/waveforms", params={"id": some}).content
            count = min(max(len(some) * 2**23 // len(content), 1), 100)  # about 8 MB a request
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for id in some:
                    details, rows = (
                        json.loads(archive.read(f"{id}.json")),
                        np.load(io.BytesIO(archive.read(f"{id}.npy"))),
                    )
                    parts = zip(details["components"], rows, strict=True)
                    components = tuple(Component(samples=samples, **fields) for fields, samples in parts)
                    yield Record(components=components, **header_fields(details["header"]))

    def model(self, id: str) -> Json:
        return self._http.json("GET", f"/v1/models/{_quoted(id)}")

    def export(
        self,
        id: str,
        folder: PathLike,
        *,
        step: str | None = None,
        format: str = "csv",
        unit: str | None = None,
    ) -> list[Path]:
        """Write a record, or the records of a batch's `step`, into a folder. Returns the files."""
        if id.startswith("bat_") and not step:
            raise ServiceError(f"Name the step to export: one of {', '.join(self.batch(id)['steps'])}.")
        path = _step_path(id, step) if step else f"/v1/records/{_quoted(id)}"
        with tempfile.TemporaryDirectory() as scratch:
            self.download(path + "/export", zipped := Path(scratch) / "export.zip", format=format, unit=unit)
            with zipfile.ZipFile(zipped) as archive:
                return [Path(archive.extract(name, folder)) for name in archive.namelist()]

    def report(self, batch_id: str, target: PathLike, *, language: Language = "en") -> None:
        """Save a batch's report as one HTML file, in English or, with `ja`, in Japanese."""
        self.download(f"{_batch_path(batch_id)}/report.html", target, language=language)

    def download(self, route: str, target: PathLike, **query: Any) -> None:
        """Save what any GET route answers, such as /v1/records.csv."""
        self._http.download(route, Path(target), **query)

    def workers(self) -> list[Json]:
        return self._http.json("GET", "/v1/workers")

    def user(self) -> Json:
        """The token's name and role."""
        return self._http.json("GET", "/v1/me")

    def sign_in_link(self) -> str:
        """Signs a browser in as this client's user, once."""
        return self._http.json("POST", "/v1/session/links")["url"]

    def _upload(self, file: LocalFile) -> str:
        name = file.name.encode(errors="replace").decode()[-500:]
        with file.path.open("rb") as stream:
            try:
                return self._http.json("POST", "/v1/files", params={"name": name}, content=stream)["id"]
            except ServiceError as error:
                raise ServiceError(f"{file.path}: {error}", error.status) from None

    def _post_batch(self, path: str, document: Any, headers: dict[str, str] | None = None) -> Json:
        # Not `json=`, which would fail on a NaN here, where the service names its field.
        sent = {"Content-Type": "application/json", **(headers or {})}
        return self._http.json("POST", path, content=json.dumps(document), headers=sent)


def read_batch(batch: Json | PathLike) -> tuple[Any, Path]:
    """A batch's JSON values, and the folder that its paths start from."""
    if isinstance(batch, dict):
        return json.loads(json.dumps(batch, default=_plain)), Path()
    content = Path(batch).read_bytes()
    document = load_batch(content)
    if is_doubtful(encoding := find_encoding(content)):
        doubt = (
            f"{batch} is not UTF-8, and was read as {encoding}. If its words look wrong, save it as UTF-8."
        )
        warnings.warn(doubt, stacklevel=1)  # from here, so that it is shown once however often it is read
    return document, Path(batch).parent


def _plain(value: Any) -> Any:
    """Paths, dates and NumPy's values, as they come in a notebook."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, range) else str(value)


def _quoted(word: str) -> str:
    return quote(word, safe="")


def _batch_path(batch_id: str) -> str:
    return f"/v1/batches/{_quoted(batch_id)}"


def _step_path(batch_id: str, step: str) -> str:
    return f"{_batch_path(batch_id)}/steps/{_quoted(step)}"
