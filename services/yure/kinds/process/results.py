"""What a `process` step gives."""

from yure.kinds.core.kind import Result


class ProcessItem(Result):
    record_id: str
    """The new record."""
    name: str
    """Its name."""
    source_record_id: str
    """The record that it was made from."""
    station: str | None
    """The station's code."""
    time_step_s: float
    """Of the new record."""
    duration_s: float
    """From its first sample to its last."""
    raw: bool
    """Its baseline is still not corrected, so its velocity and displacement here are those above 0.1 Hz."""
    pga_gal: dict[str, float]
    """Each component's peak acceleration; empty for counts, as are the next three."""
    pgv_cm_s: dict[str, float]
    """Peak velocity."""
    pgd_cm: dict[str, float]
    """Peak displacement."""
    final_displacement_cm: dict[str, float]
    """Where each component ends."""
    done: list[str]
    """What each operation did, in order."""
