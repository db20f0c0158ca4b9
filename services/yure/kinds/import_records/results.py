"""What an import says of its records."""

from datetime import datetime

from yure.kinds.core.kind import Result
from yure.kinds.shared.facts import RecordFacts
from yure.record import Flag, Quantity


class ImportedRecord(RecordFacts):
    quantity: Quantity
    """What the samples are."""
    components: list[str]
    """Of ns, ew, h1, h2 and ud."""
    azimuth_deg: dict[str, float]
    """Of each horizontal whose direction is known."""
    pga_gal: dict[str, float]
    """Peak acceleration by component, with any offset that the samples have; empty for counts."""
    start_time: datetime | None
    """Of the first sample."""
    time_step_s: float
    """Between samples."""
    sample_count: int
    """In each component."""
    raw: bool
    """Nobody has corrected its baseline."""
    tags: list[str]
    """Words to find it by."""
    format: str
    """What its files were recognised as."""
    source_files: list[str]
    """Its files, with any archives that they came in."""
    flags: list[Flag]
    """Doubts about its quality."""


class ImportSummary(Result):
    records_by_event: dict[str, int]
    """How many records each earthquake has."""
    unmatched: list[str]
    """The keys of `events` and `stations` that no record matched."""
