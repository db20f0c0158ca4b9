"""What a `select` step gives."""

from typing import Literal

from yure.kinds.core.kind import Result


class SelectItem(Result):
    name: str
    """The scaled motion's, or the row's."""
    record_id: str | None = None
    """The scaled motion, stored as a record."""
    source_record_id: str | None = None
    """The record that was chosen."""
    row: int | None = None
    """Or the flatfile's row, counted from 1."""
    rank: int
    """1 is the nearest to the target."""
    station: str | None = None
    """The station's code."""
    event: str | None
    """The earthquake."""
    magnitude: float | None
    """As `magnitude_range` took it."""
    distance_km: float | None
    """As `distance_range_km` took it."""
    significant_duration_s: float | None
    """As `duration_range_s` took it."""
    scale_factor: float
    """On all its components."""
    rms_ln_misfit: float
    """The root mean square of ln(scaled spectrum / target): 0.2 is about 20%."""
    pga_gal: dict[str, float] | None = None
    """The scaled motion's peak acceleration, by component."""
    pgv_cm_s: dict[str, float] | None = None
    """Its peak velocity."""
    pgd_cm: dict[str, float] | None = None
    """Its peak displacement."""
    baseline_correction: str | None
    """What was done to the record's baseline, so that the motion does not drift."""
    spectrum_gal: list[float]
    """Scaled, at the summary's `periods_s`."""


class SelectSummary(Result):
    target: str
    """The target's name."""
    response: Literal["sa", "psa"]
    """Absolute or pseudo-acceleration."""
    damping: float
    """A share of critical."""
    component: str
    """How the horizontals were combined."""
    candidates: int
    """How many records or rows there were."""
    removed: dict[str, int]
    """How many of them each limit removed, of those that the limits before it left."""
    periods_s: list[float]
    """Where the spectra were compared."""
    target_gal: list[float]
    """The target at each."""
    mean_gal: list[float]
    """The set's geometric mean."""
    sigma_ln: list[float]
    """The standard deviation of its spectra's logarithms."""
    target_sigma_ln: list[float] | None
    """The target's, if the set was chosen to have it."""
