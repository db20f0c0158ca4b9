"""What a `measures` step gives."""

from yure.kinds.shared.facts import RecordFacts
from yure.signal.oscillator import Interpolation

Values = dict[str, float]
Curves = dict[str, list[float]]


class MeasuresItem(RecordFacts):
    pga_gal: Values
    """Peak acceleration of each component, and `rotd50` and `rotd100` if there are two horizontals."""
    pgv_cm_s: Values
    """Peak velocity, likewise."""
    pgd_cm: Values
    """Peak displacement, likewise."""
    low_cut_hz: float | None
    """The high-pass that velocity and displacement went through."""
    jma_intensity: float | None
    """JMA's instrumental intensity."""
    jma_class: str | None
    """Its class, from 0 to 7, such as 5-lower."""
    si_cm_s: Values
    """Each component's SI value."""
    arias_m_s: Values
    """Arias intensity."""
    cav_cm_s: Values
    """Cumulative absolute velocity."""
    significant_duration_s: Values
    """From 5% to 95% of the Arias intensity."""
    significant_duration_5_75_s: Values
    """From 5% to 75% of it."""
    missing: dict[str, str]
    """Each measure that this record cannot give, and why."""
    damping: float
    """Of the response spectra."""
    interpolation: Interpolation
    """What the response spectra took the motion to be between samples."""
    periods_s: list[float]
    """The periods of the response spectra."""
    psa_gal: Curves | None = None
    """Pseudo-acceleration of each component, and `rotd50` and `rotd100`."""
    sa_gal: Curves | None = None
    """Absolute acceleration, likewise."""
    psv_cm_s: Curves | None = None
    """Pseudo-velocity."""
    sv_cm_s: Curves | None = None
    """Relative velocity."""
    sd_cm: Curves | None = None
    """Relative displacement."""
    frequency_hz: list[float] | None = None
    """The frequencies of the Fourier spectra."""
    fourier_cm_s: Curves | None = None
    """Each component's smoothed Fourier amplitude of acceleration."""
    table_id: str | None = None
    """A flatfile with this record's row, which `attenuation_fit` and `residuals` take."""
