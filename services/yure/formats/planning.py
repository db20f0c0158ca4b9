"""Which files must be read together, found from their first lines, so that a download can be shared out."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from yure.errors import InputError
from yure.formats.grouping import LONGEST_GAP_S, grouped, simultaneous
from yure.formats.input_file import MAX_FILE_MB, InputFile, Recording
from yure.formats.readers import fdsn
from yure.formats.readers.table import format_of
from yure.formats.sidecar import is_sidecar, read_sidecar
from yure.record import Event, header_fields

_JOINED_SAMPLES = (
    12_000_000  # in the files that are read together because they follow on; about 400 MB at the peak
)


@dataclass(frozen=True, slots=True)
class Tie:
    """Files that share a key over the same time may hold parts of one record, and are read together."""

    key: str
    span: tuple[float, float] = (-math.inf, math.inf)
    longest_s: float = 0  # how long a recording may grow by files that follow on


@dataclass(frozen=True, slots=True)
class RecordLabel:
    """What a user may call a record by."""

    name: str
    station: str | None
    event: Event


@dataclass(frozen=True, kw_only=True, slots=True)
class Glance:
    """What a look at a file shows."""

    path: str
    size: int
    ties: Sequence[Tie] = ()
    labels: Sequence[RecordLabel] = ()  # none if they are not known until the file is read
    samples: int = 0
    seed_stations: Sequence[str] = ()  # of its channels that StationXML and QuakeML may describe
    exports: Sequence[str] = ()  # the paths that a provenance file speaks for
    stations: Sequence[str] = ()  # those that StationXML describes
    events: Sequence[Event] | None = None  # those of QuakeML


@dataclass(frozen=True)
class Bundle:
    """Files that hold whole records, and the XML files that describe them, as indices of glances."""

    files: list[int]
    companions: list[int]


def glance(source: InputFile) -> Glance:
    """Raises `InputError` for a file that is plainly of no use."""
    path, size = source.path, source.size
    if size > MAX_FILE_MB << 20:
        raise InputError(f"It is larger than {MAX_FILE_MB} MB.")
    if is_sidecar(source):
        sidecar = read_sidecar(source)
        exports = [f"{source.folder}/{name}".lstrip("/") for name in sidecar.sha256]
        ties = [Tie(sidecar.record_id)]
        with suppress(ValueError):  # reading it will name the fault
            recording = Recording(**header_fields(sidecar.record), count=sidecar.sample_count)
            ties += _ties(recording, 0) if recording.origin == "observed" else ()
        return Glance(path=path, size=size, ties=ties, exports=exports)
    if fdsn.is_stationxml(source):
        codes = {epoch.station.code or "" for epoch in fdsn.read_stationxml(source)}
        return Glance(path=path, size=size, stations=sorted(codes))
    if fdsn.is_quakeml(source):
        return Glance(path=path, size=size, events=fdsn.read_quakeml(source))
    format = format_of(source)
    try:
        recordings = format.headers(source)
    except InputError:  # its header may only be longer than a glance takes in
        recordings = format.read(source)
    ties = [Tie(f"{source.name} {size} {hashlib.sha256(source.start).hexdigest()}")]  # with its copies
    ties += [tie for recording in recordings for tie in _ties(recording, source.options.max_samples)]
    labels = (RecordLabel(r.name, r.station.code, _shared(r.event)) for r in recordings if not r.provisional)
    return Glance(
        path=path,
        size=size,
        ties=tuple(dict.fromkeys(ties)),
        labels=tuple(dict.fromkeys(labels)),
        samples=sum(recording.count for recording in recordings),
        seed_stations=tuple({r.station.code or "" for r in recordings if r.seed_id}),
    )


@lru_cache(maxsize=256)
def _shared(event: Event) -> Event:
    """One object for the thousands of files of an earthquake."""
    return event


def _ties(recording: Recording, max_samples: int) -> list[Tie]:
    """By station, so that other formats of one recording meet it."""
    code, timed = recording.station.code, recording.start_time and recording.count
    longest_s = max_samples * recording.time_step_s * recording.continuous
    ties = [Tie(code or recording.key or recording.name, recording.span, longest_s)] if timed else []
    if code and recording.event.name:
        ties.append(Tie(f"{code} of {recording.event.name}"))
    return ties if timed else [*ties, Tie(f"untimed {recording.key or recording.name}")]


def bundles(glances: list[Glance], skipped: list[str], warnings: list[str]) -> list[Bundle]:
    """In the order of their first files. XML that describes none of the files is added to `skipped`."""
    exported = {path: each.ties for each in glances for path in each.exports}
    ties = [exported.get(each.path.lstrip("/"), each.ties) for each in glances]
    describing: dict[str, list[int]] = {}
    for index, each in enumerate(glances):
        for code in each.stations:
            describing.setdefault(code, []).append(index)
    catalogues = [index for index, each in enumerate(glances) if each.events is not None]
    found = []
    for files in _connected(ties, glances, warnings):
        codes = {
            code
            for index in files
            if glances[index].path.lstrip("/") not in exported
            for code in glances[index].seed_stations
        }
        inventories = {index for code in codes for index in describing.get(code, ())}
        found.append(Bundle(files, sorted(inventories) + (catalogues if codes else [])))
    used = {index for bundle in found for index in bundle.companions}
    for index, each in enumerate(glances):
        if not each.ties and index not in used:
            skipped.append(f"{each.path}: It holds no waveform, and describes no miniSEED or SAC file given.")
    return found


def _connected(ties: list[Sequence[Tie]], glances: list[Glance], warnings: list[str]) -> Iterator[list[int]]:
    """Sets of files, linked by any chain of ties."""
    leaders = list(range(len(ties)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    pairs = [(tie, index) for index, own in enumerate(ties) for tie in own]
    for same_key in grouped(pairs, lambda pair: pair[0].key.casefold()):
        for first, *others in _runs(same_key, glances, warnings):
            for other in others:
                leaders[leader(other)] = leader(first)
    yield from grouped((index for index, own in enumerate(ties) if own), leader)


def _runs(pairs: list[tuple[Tie, int]], glances: list[Glance], warnings: list[str]) -> list[list[int]]:
    """Files of one time, and those that follow on from them for as long as one job can hold."""
    runs: list[list[int]] = []
    start = end = samples = 0.0
    longest_s = min((tie.longest_s for tie, _ in pairs if tie.longest_s), default=0)
    for some in simultaneous(pairs, lambda pair: pair[0].span):
        files = list(dict.fromkeys(index for _, index in some))
        begins, ends = some[0][0].span[0], max(tie.span[1] for tie, _ in some)
        more = sum(glances[index].samples for index in files if not (runs and index in runs[-1][-9:]))
        follows = runs and longest_s and begins - end <= LONGEST_GAP_S
        if follows and (not more or (ends - start <= longest_s and samples + more <= _JOINED_SAMPLES)):
            runs[-1] += files
            end, samples = max(end, ends), samples + more
            continue
        if follows:
            warnings.append(
                f"{glances[files[0]].path}: It follows on from {glances[runs[-1][-1]].path}, but the "
                "recording is too long for one record, so a new one starts with it."
            )
        runs.append(files)
        start, end, samples = begins, ends, sum(glances[index].samples for index in files)
    return runs
