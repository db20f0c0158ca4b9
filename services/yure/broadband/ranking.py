"""Choosing donors among records, and saying what is doubtful about them."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from yure.broadband.bands import BANDS, LONG, MIDDLE
from yure.broadband.donors import BandName, Donor, ScaledBand, on_rock, remoteness, unfit
from yure.broadband.peaks import combined_peak
from yure.errors import InputError, require_choice
from yure.record import Header, Record, RecordEntry

_REMOTE = 4.0  # two magnitudes, or a factor of 16 in distance
_ACCELEROGRAPH_NOISE_CM = 0.05  # about what a quiet accelerogram integrates to between 10 and 50 s
_MOST_OVERSHOOT = 1.7  # raw records give up to 1.4, and the same high-passed at 0.1 Hz from 1.8


R = TypeVar("R", bound=Record | RecordEntry)


def rank_donors(
    records: Sequence[R], band: str, magnitude_jma: float, distance_km: float, *, vertical: bool = False
) -> list[R]:
    """The records that can serve one band, the likest to the scenario first, as Iai and Tsuchida advise.

    Half a magnitude counts as much as a factor of 2 in distance. For the short band, records from a borehole
    or class I ground come before all others. If none can serve, the error says why.

    Args:
        records: To choose among, or their entries in a catalogue.
        band: short, middle or long.
        magnitude_jma: M_J, JMA's magnitude.
        distance_km: From the scenario's epicentre to the site.
        vertical: Whether a donor needs a vertical component.
    """
    require_choice("band", band, BandName)
    if not records:
        raise InputError(f"There is no record to choose the {band} donor from.")
    if not (fit := [record for record in records if not unfit(record, BANDS[band], vertical)]):
        several = f"None of the {len(records)} records can be the {band} donor. " * (len(records) > 1)
        raise InputError(f"{several}Record {records[0].name} {unfit(records[0], BANDS[band], vertical)}.")

    def rank(record: R) -> tuple[bool, float, bool, str]:
        unlike = remoteness(record, magnitude_jma, distance_km)
        return band == "short" and not on_rock(record), unlike, not on_rock(record), record.id

    return sorted(fit, key=rank)


def description(header: Header) -> str:
    magnitude, distance_km, ground_class = (
        header.event.magnitude,
        header.distance_km,
        header.station.ground_class,
    )
    ground = f"on class {'I' * ground_class} ground" if ground_class else "on ground of unknown class"
    return ", ".join(
        [
            "magnitude unknown" if magnitude is None else f"M{magnitude:.1f}",
            "distance unknown" if distance_km is None else f"{distance_km:.0f} km",
            "in a borehole" if header.sensor == "borehole" else ground,
        ]
    )


def donor_warnings(
    donor: Donor, scaled: ScaledBand, magnitude: float, distance_km: float, short_gal: float
) -> Iterator[str]:
    """Worded alike for every site, so that each is said once."""
    record, band = donor.record, donor.band
    subject = f"The {band.name} donor, {record.name} ({description(record)}),"
    if band.name == "short" and not on_rock(record):
        yield (
            f"{subject} is not known to be from rock, so the motion may carry its soil's resonance. Compare "
            "pga_gal with targets.short_gal, and prefer a borehole or class I record."
        )
    if band.name == "short" and donor.smac_b2 and band.short_edge_s[1] < 0.1:
        yield (
            f"{subject} is from an SMAC-B2, which is sound only down to 0.1 s; correcting it further raises "
            "its noise up to 50 times. Set shortest_period_s to 0.1."
        )
    if band is MIDDLE and abs(scaled.acceleration_gal).max() > 1.5 * short_gal:
        yield (
            f"{subject} gives an acceleration far above targets.short_gal once it is scaled to Tsuboi's "
            "amplitude. Prefer a record that is richer in periods of 2-5 s, or check ground_coefficient."
        )
    if _REMOTE < remoteness(record, magnitude, distance_km) < math.inf:
        yield f"{subject} is far from the scenario in magnitude or distance. Prefer a nearer record."
    if scaled.rotation_deg is None:
        yield f"{subject} was not rotated: the direction of its components or of its source is not known."
    if record.sample_count * record.time_step_s < 3 * band.taper_s:
        yield f"{subject} is mostly taken up by two tapers of {band.taper_s:g} s. Prefer a longer record."
    if scaled.cut_share > 0.1:
        yield f"{subject} is still strong when the motion ends. Raise duration_s."
    if (
        band.name == "short" and scaled.early_share > 0.1
    ):  # in the longer bands, the filter itself reaches ahead
        yield f"{subject} is strong before its S onset, and cut at the P arrival. Check s_onset_s."
    if band is LONG and record.quantity == "acceleration" and scaled.donor_peak < _ACCELEROGRAPH_NOISE_CM:
        yield f"{subject} is so weak near 20 s that noise may have been scaled up. Prefer a stronger one."
    if band is LONG and _overshoot(donor) > _MOST_OVERSHOOT:
        yield (
            f"{subject} has little near 20 s, as after a high-pass filter, so its band is raised to about "
            f"{_overshoot(donor):.1f} times targets.long_cm. Prefer a raw record."
        )


def _overshoot(donor: Donor) -> float:
    """The band's peak displacement over the peak on its instrument, which is what is scaled to the target."""
    band_cm = combined_peak(donor.displacement_cm[:2], donor.time_step_s)
    return band_cm / combined_peak(donor.instrument_traces, donor.record.time_step_s)
