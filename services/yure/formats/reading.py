"""Files into records."""

from collections.abc import Iterable
from dataclasses import replace

from yure.formats.assembly import assemble
from yure.formats.calibration import calibrated
from yure.formats.copies import without_copies
from yure.formats.grouping import grouped, sensor_sets
from yure.formats.input_file import Channel, InputFile, Options
from yure.formats.readers import fdsn
from yure.formats.readers.table import format_of
from yure.formats.report import FileReading, Imported
from yure.formats.restoring import restore_exports
from yure.formats.sidecar import Sidecar, is_sidecar, read_sidecar
from yure.record import Event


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

    found, exported = restore_exports(sidecars, waveforms, reading)
    channels: list[Channel] = []
    notes: list[tuple[str, str]] = []
    waveforms = [source for source in reversed(waveforms) if id(source) not in exported]
    while waveforms:  # each file's text is let go as soon as it is read
        source = replace(waveforms.pop())
        with reading.blaming(source.path):
            own = _channels(source, epochs)
            channels += own
            notes += [(note, source.path) for note in source.notes if own]
            for fault in (
                source.faults if own else [" ".join(dict.fromkeys([*source.faults[:3], *source.notes[:1]]))]
            ):
                reading.skip([source.path], fault or "It holds no channel.")
            del own
    for (note, path), *others in grouped(dict.fromkeys(notes), lambda pair: pair[0]):
        reading.warnings.append(f"{path}{f' and {len(others):,} more' * bool(others)}: {note}")

    for together in sensor_sets(channels, options.max_samples, reading):
        paths = sorted({path for channel in together for path in channel.paths})
        with reading.blaming(*paths):
            said: list[str] = []
            dated = [fdsn.with_event(c, events, said) if c.seed_id else c for c in together]
            found.append(Imported(assemble(dated, options, said), together[0].format, paths))
            for note in said:
                reading.warn(paths, note)
    reading.records = without_copies(found, reading)
    reading.warnings = list(dict.fromkeys(reading.warnings))
    reading.skipped = list(dict.fromkeys(reading.skipped))
    return reading


def _channels(source: InputFile, epochs: dict[str | None, list[fdsn.Epoch]]) -> list[Channel]:
    format, found = format_of(source), []
    name = "/".join(
        source.path.split("/")[-2:]
    )  # an export carries it, and should give away no more of a disk
    channels = format.read(source)[::-1]
    while channels:  # likewise each channel's counts
        channel = channels.pop()
        with source.sparing_others(channel.seed_id if channel.seed_id in epochs and channel.seed_id else ""):
            if channel.seed_id:
                channel = fdsn.with_station(
                    channel, epochs.get(channel.seed_id, []), source.options, source.notes
                )
            found.append(
                replace(
                    calibrated(channel, source), paths=(source.path,), format=format.name, source_file=name
                )
            )
    return found
