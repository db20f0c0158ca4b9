"""One recording that came in several formats, such as K-NET's ASCII and CSV, is kept once."""

from collections.abc import Iterator
from dataclasses import replace

from yure.formats.grouping import grouped
from yure.formats.report import FileReading, Imported
from yure.record import Component, Record
from yure.sensors import repeats, same_sensor, station_key


def without_copies(found: list[Imported], reading: FileReading) -> list[Imported]:
    """Of copies in two formats, the one with more samples and facts stays, and lists the files of both."""
    distinct = [copies[0] for copies in grouped(found, lambda each: each.record.id)]
    dropped: set[int] = set()
    for same in grouped(distinct, lambda each: station_key(each.record)):
        kept: list[Imported] = []
        for each in sorted(same, key=_fullness, reverse=True) if len({x.format for x in same}) > 1 else ():
            if whole := next(
                (x for x in kept if x.format != each.format and _holds(x.record, each.record)), None
            ):
                reading.warn(
                    each.paths, f"It holds the same recording as {whole.paths[0]}, which is kept once."
                )
                whole.paths.extend(each.paths)
                dropped.add(id(each))
            else:
                kept.append(each)
    distinct = [each for each in distinct if id(each) not in dropped]
    reading.warnings += _version_warnings([each for each in distinct if each.record.origin == "observed"])
    return distinct


def _fullness(each: Imported) -> tuple[int, int, bool]:
    record = each.record
    facts = sum(value is not None for value in (*vars(record.station).values(), *vars(record.event).values()))
    return (
        len(record.components) * record.sample_count,
        facts,
        each.format == "NIED ASCII",
    )  # finer than its CSV


def _holds(whole: Record, part: Record) -> bool:
    """Whether all the samples of `part` are in `whole`, but for rounding and an offset."""
    if (whole.quantity, whole.time_step_s, whole.origin) != (part.quantity, part.time_step_s, part.origin):
        return False
    if not (whole.station.location and part.station.location):  # not every format holds a location
        part = replace(part, station=replace(part.station, location=whole.station.location), name=whole.name)
    if whole.station.code and not same_sensor(whole, part):
        return False
    lag = 0
    if whole.start_time and part.start_time:
        lag = round((part.start_time - whole.start_time).total_seconds() / whole.time_step_s)
    if not 0 <= lag <= whole.sample_count - part.sample_count:
        return False

    def alike(one: Component, other: Component) -> bool:
        difference = one.samples[lag : lag + part.sample_count] - other.samples
        return bool(difference.std() <= 0.01 * other.samples.std())

    return all(any(alike(one, other) for one in whole.components) for other in part.components)


def _version_warnings(records: list[Imported]) -> Iterator[str]:
    """Of one recording with different samples, such as its raw and corrected volumes, or in parts."""
    again = repeats([each.record for each in records])
    for same in grouped(range(len(records)), lambda index: again.get(index, index)):
        if len(same) > 1:
            listed = "; ".join(f"{records[i].record.name} from {records[i].paths[0]}" for i in same[:4])
            yield f"{len(same)} records are of one recording, which a fit will count once: {listed}."
    for named in grouped(records, lambda each: (each.record.name, each.record.quantity)):
        parts = [each for each in named if len(each.record.components) < 3]
        if len(parts) > 1 and len({each.record.time_step_s for each in parts}) > 1:
            listed = "; ".join(f"{each.record.time_step_s:g} s in {each.paths[0]}" for each in parts[:4])
            yield f"The components of {named[0].record.name} stay apart, since their steps differ: {listed}."
