"""Files into records."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from yure.errors import InputError
from yure.formats.assembly import assemble, grouped, sensor_sets
from yure.formats.input_file import MAX_FILE_MB, Channel, InputFile, Options
from yure.formats.labels import COUNTS, HORIZONTAL, UP, parse_unit
from yure.formats.readers import fdsn
from yure.formats.readers.table import format_of
from yure.formats.sidecar import Sidecar, checksum, is_sidecar, read_sidecar
from yure.record import Component, Event, Flag, Record, header_fields

_LARGEST_VALUE = 1e15  # beyond any count or unit, and far from overflow in what follows
_STRONGEST_GAL = 10_000  # the strongest ground motion yet recorded is about 4,000 gal


@dataclass(frozen=True)
class Imported:
    record: Record
    format: str
    paths: list[str]


@dataclass
class FileReading:
    """The records in some files, each once, and what a user should know of the rest."""

    records: list[Imported] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    @contextmanager
    def blaming(self, *paths: str) -> Iterator[None]:
        """A file's defect is noted, and sinks no other file."""
        try:
            with np.errstate(all="ignore"):
                yield
        except InputError as error:
            self.skipped.append(f"{', '.join(dict.fromkeys(paths))}: {error}")


def read_sources(sources: Iterable[InputFile], options: Options) -> FileReading:
    reading = FileReading()
    waveforms: list[InputFile] = []
    sidecars: list[tuple[InputFile, Sidecar]] = []
    epochs: dict[str | None, list[fdsn.Epoch]] = {}
    events: list[Event] = []
    for source in sources:
        with reading.blaming(source.path):
            if is_sidecar(source):
                sidecars.append((source, read_sidecar(source)))
            elif fdsn.is_stationxml(source):
                for epoch in fdsn.read_stationxml(source):
                    epochs.setdefault(epoch.seed_id, []).append(epoch)
            elif fdsn.is_quakeml(source):
                events += fdsn.read_quakeml(source)
            else:
                waveforms.append(source)

    found, exported = _restore_exports(sidecars, waveforms, reading)
    channels: list[Channel] = []
    notes: list[tuple[str, str]] = []
    waveforms = [source for source in reversed(waveforms) if id(source) not in exported]
    while waveforms:  # each file's text is let go as soon as it is read
        source = replace(waveforms.pop())
        with reading.blaming(source.path):
            format = format_of(source)
            for channel in format.read(source):
                with reading.blaming(source.path):
                    if channel.seed_id:
                        channel = fdsn.with_station(
                            channel, epochs.get(channel.seed_id, []), options, source.notes
                        )
                        channel = fdsn.with_event(channel, events, source.notes)
                    channels.append(
                        replace(_calibrated(channel, source), path=source.path, format=format.name)
                    )
                    notes += [(note, source.path) for note in source.notes]
    for (note, path), *others in grouped(dict.fromkeys(notes), lambda pair: pair[0]):
        reading.warnings.append(f"{path}{f' and {len(others):,} more' * bool(others)}: {note}")

    for together in sensor_sets(channels):
        paths = sorted({channel.path for channel in together})
        with reading.blaming(*paths):
            found.append(Imported(assemble(together, options, reading.warnings), together[0].format, paths))
    reading.records = [copies[0] for copies in grouped(found, lambda each: each.record.id)]
    reading.warnings = list(dict.fromkeys([*reading.warnings, *_doubles(reading.records)]))
    reading.skipped = list(dict.fromkeys(reading.skipped))
    return reading


def _calibrated(channel: Channel, source: InputFile) -> Channel:
    """In gal, cm/s or counts, and positive up."""
    options = source.options
    given = parse_unit(options.unit) if options.unit else None
    unit = channel.unit or given
    if unit is None:
        other = ", or its StationXML" if channel.seed_id else ""
        raise InputError(f"It does not state its unit. Give unit: gal, g, m/s2, cm/s or counts{other}.")
    if unit.measure == "displacement":
        raise InputError("It holds displacement. Import the acceleration or velocity that it came from.")
    if given and given != unit and not (channel.from_counts and given == COUNTS):
        source.notes.append(f"It states a unit of its own, which was used in place of {options.unit}.")
    if options.time_step_s and not math.isclose(options.time_step_s, channel.time_step_s, rel_tol=1e-6):
        own = f"It has a time step of its own, {channel.time_step_s:g} s"
        source.notes.append(f"{own}, which was used in place of {options.time_step_s:g} s.")
    if channel.direction == HORIZONTAL:
        source.notes.append("A channel's direction is not stated, so it was read as a horizontal.")
    sign = -1 if channel.direction.down else 1
    samples = channel.samples if sign * unit.factor == 1 else sign * unit.factor * channel.samples
    initial = sign * channel.initial_velocity_cm_s + 0.0, sign * channel.initial_displacement_cm + 0.0
    peak = max(np.fmax.reduce(abs(samples), initial=0), *map(abs, initial))
    if peak > _LARGEST_VALUE:
        raise InputError(f"It holds a value of {peak:.3g}, which no instrument gives.")
    flags = channel.flags
    if unit.measure == "acceleration" and peak > _STRONGEST_GAL:
        flags += (Flag("unit", "It exceeds 10 g, which no ground motion has. Is its unit right?"),)
    return replace(
        channel,
        samples=samples,
        quantity=unit.measure,
        direction=UP if channel.direction.vertical else channel.direction,
        initial_velocity_cm_s=initial[0],
        initial_displacement_cm=initial[1],
        flags=flags,
    )


def _restore_exports(
    sidecars: list[tuple[InputFile, Sidecar]], waveforms: list[InputFile], reading: FileReading
) -> tuple[list[Imported], set[int]]:
    """The records that yure exported, and the ids of the sources that are thereby dealt with."""
    by_place = {(same[0].folder, same[0].name): same for same in grouped(waveforms, lambda s: s.path)}
    found: list[Imported] = []
    exported: set[int] = set()
    for source, sidecar in sidecars:
        files: dict[str, InputFile] = {}
        for name, digest in sidecar.sha256.items():
            for file in by_place.get((source.folder, name), []):
                if file.size <= MAX_FILE_MB << 20 and checksum(replace(file).content) == digest:
                    files[name] = file
                    exported.add(id(file))
            if name not in files and (source.folder, name) in by_place:
                changed = "It has changed since it was exported, so its provenance file was not used."
                reading.warnings.append(f"{by_place[source.folder, name][0].path}: {changed}")
        with reading.blaming(source.path):
            if not files:
                raise InputError(
                    "It holds no waveform, and the files that it describes are missing or changed."
                )
            record, format = _restored(sidecar, files, source.options)
            if source.options.azimuths_deg:
                reading.warnings.append(
                    f"{source.path}: It gives the record's directions, so azimuths_deg was not used."
                )
            found.append(Imported(record, format, sorted([source.path, *(f.path for f in files.values())])))
    return found, exported


def _restored(sidecar: Sidecar, files: dict[str, InputFile], options: Options) -> tuple[Record, str]:
    components: list[Component] = []
    for name, file in files.items():
        described = [each for each in sidecar.components if each.file == name]
        columns: dict[str, int | str] = {each.name: each.column or 1 for each in described}
        stated = Options(unit=sidecar.unit, time_step_s=sidecar.time_step_s, columns=columns, decimal=".")
        source = InputFile(file.path, file.stream, stated)
        format = format_of(source)
        channels = [_calibrated(channel, source) for channel in format.read(source)]
        if [channel.samples.size for channel in channels] != [sidecar.sample_count] * len(described):
            raise InputError(f"It does not agree with {name} on the number of samples or components.")
        if sidecar.sample_count > options.max_samples:
            raise InputError(
                f"It has {sidecar.sample_count:,} samples; the limit is {options.max_samples:,}."
            )
        components += [
            Component(samples=channel.samples, **each.model_dump(exclude={"file", "column"}))
            for each, channel in zip(described, channels, strict=True)
        ]
    try:
        json.dumps(sidecar.record, allow_nan=False)
        header = header_fields(sidecar.record)
    except ValueError:
        raise InputError("The record's header in it is damaged.") from None
    record = Record(**header, components=tuple(components))
    times = record.start_time, record.event.origin_time
    if (record.time_step_s, record.quantity) != (sidecar.time_step_s, channels[0].quantity) or any(
        time and not time.tzinfo for time in times
    ):
        raise InputError("The record's header in it is damaged.")
    return (record if options.raw is None else replace(record, raw=options.raw)), format.name


def _doubles(records: list[Imported]) -> Iterator[str]:
    """One recording in two forms, such as its raw and corrected volumes, would count twice in a fit."""

    def recording(each: Imported) -> object:
        record = each.record
        when = record.event.name or record.start_time
        return (record.station.code, when, record.sensor) if record.station.code and when else record.name

    for same in grouped((each for each in records if each.record.origin == "observed"), recording):
        if len(same) > 1:
            listed = "; ".join(f"{each.record.name} from {each.paths[0]}" for each in same[:4])
            yield f"{len(same)} records may be of one recording, and a fit would count each: {listed}."
