"""Records that yure exported, made whole again from their provenance files."""

import json
from dataclasses import replace

from yure.errors import InputError
from yure.formats.calibration import calibrated
from yure.formats.grouping import grouped
from yure.formats.input_file import MAX_FILE_MB, InputFile, Options
from yure.formats.readers.table import format_of
from yure.formats.report import FileReading, Imported
from yure.formats.sidecar import Sidecar, checksum
from yure.record import Component, Record, header_fields


def restore_exports(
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
        channels = [calibrated(channel, source) for channel in format.read(source)]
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
