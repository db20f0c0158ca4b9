"""Which files must be read together, found from their first lines, so that a download can be shared out."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from yure.errors import InputError
from yure.formats.assembly import grouped, simultaneous
from yure.formats.input_file import MAX_FILE_MB, InputFile, Tie
from yure.formats.readers import fdsn
from yure.formats.readers.table import format_of
from yure.formats.sidecar import is_sidecar, read_sidecar


@dataclass(frozen=True, kw_only=True)
class Glance:
    """What a look at a file shows."""

    path: str
    size: int
    ties: list[Tie] = field(default_factory=list)
    exports: list[str] = field(default_factory=list)  # the paths that a provenance file speaks for
    stations: frozenset[str] = frozenset()  # those that StationXML describes
    is_quakeml: bool = False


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
        return Glance(path=path, size=size, ties=[Tie(sidecar.record_id)], exports=exports)
    if fdsn.is_stationxml(source):
        codes = frozenset(epoch.station.code or "" for epoch in fdsn.read_stationxml(source))
        return Glance(path=path, size=size, stations=codes)
    if fdsn.is_quakeml(source):
        fdsn.read_quakeml(source)
        return Glance(path=path, size=size, is_quakeml=True)
    copies = Tie(f"{source.name} {size} {hashlib.sha256(source.start).hexdigest()}")
    return Glance(path=path, size=size, ties=[*format_of(source).ties(source), copies])


def bundles(glances: list[Glance], skipped: list[str]) -> list[Bundle]:
    """In the order of their first files. XML that describes none of the files is added to `skipped`."""
    exported = {path: each.ties for each in glances for path in each.exports}
    ties = [exported.get(each.path.lstrip("/"), each.ties) for each in glances]
    describing: dict[str, list[int]] = {}
    for index, each in enumerate(glances):
        for code in each.stations:
            describing.setdefault(code, []).append(index)
    catalogues = [index for index, each in enumerate(glances) if each.is_quakeml]
    found = []
    for files in _connected(ties):
        codes = {tie.station for index in files for tie in ties[index] if tie.station}
        inventories = {index for code in codes for index in describing.get(code, ())}
        found.append(Bundle(files, sorted(inventories) + (catalogues if codes else [])))
    used = {index for bundle in found for index in bundle.companions}
    for index, each in enumerate(glances):
        if not each.ties and index not in used:
            skipped.append(f"{each.path}: It holds no waveform, and describes no miniSEED or SAC file given.")
    return found


def _connected(ties: list[list[Tie]]) -> Iterator[list[int]]:
    """Sets of files, linked by any chain of ties."""
    leaders = list(range(len(ties)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    pairs = [(tie, index) for index, own in enumerate(ties) for tie in own]
    for same_key in grouped(pairs, lambda pair: pair[0].key.casefold()):
        for (_, first), *others in simultaneous(same_key, lambda pair: pair[0].span):
            for _, other in others:
                leaders[leader(other)] = leader(first)
    yield from grouped((index for index, own in enumerate(ties) if own), leader)
