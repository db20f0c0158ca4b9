"""Choosing a `broadband` step's donors among stored records, and saying what is doubtful about them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from yure.broadband.bands import LONG, MIDDLE, SHORT, Band
from yure.broadband.donors import Donor, on_rock, remoteness, unfit
from yure.broadband.peaks import combined_peak
from yure.broadband.synthesis import ScaledBand
from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.record import Header, RecordEntry

_REMOTE = 4.0  # two magnitudes, or a factor of 16 in distance
_ACCELEROGRAPH_NOISE_CM = 0.05  # about what a quiet accelerogram integrates to between 10 and 50 s
_MOST_OVERSHOOT = 1.7  # raw records give up to 1.4, and the same high-passed at 0.1 Hz from 1.8


class Shortlist:
    """The records that can serve one band."""

    def __init__(self, store: Store, entries: Sequence[RecordEntry], band: Band, vertical: bool) -> None:
        self._store, self._band = store, band
        self._entries = [entry for entry in entries if not unfit(entry, band, vertical)]
        self._audible: dict[str, bool] = {}
        if not self._entries:
            several = f"None of the {len(entries)} records can be the {band.name} donor. " * (
                len(entries) > 1
            )
            raise InputError(f"{several}Record {entries[0].name} {unfit(entries[0], band, vertical)}.")

    def best(self, magnitude: float, distance_km: float) -> RecordEntry:
        """The nearest to the scenario; for the short band, the nearest from rock if there is any."""

        def rank(entry: RecordEntry) -> tuple[bool, float, bool, str]:
            unlike = remoteness(entry, magnitude, distance_km)
            return self._band is SHORT and not on_rock(entry), unlike, not on_rock(entry), entry.id

        for entry in sorted(self._entries, key=rank):
            if entry.id not in self._audible:
                horizontals = self._store.record(entry.id).horizontals
                self._audible[entry.id] = all(np.ptp(component.samples) for component in horizontals)
            if self._audible[entry.id]:
                return entry
        raise InputError(
            f"Record {self._entries[0].name} has a silent horizontal; choose another {self._band.name} donor."
        )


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


def doubts(
    donor: Donor, scaled: ScaledBand, magnitude: float, distance_km: float, short_gal: float
) -> Iterator[str]:
    """Worded alike for every site, so that each is said once."""
    record, band = donor.record, donor.band
    subject = f"The {band.name} donor, {record.name} ({description(record)}),"
    if band is SHORT and not on_rock(record):
        yield (
            f"{subject} is not known to be from rock, so the motion may carry its soil's resonance. Compare "
            "pga_gal with targets.short_gal, and prefer a borehole or class I record."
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
    if band is SHORT and scaled.early_share > 0.1:  # in the longer bands, the filter itself reaches ahead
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
