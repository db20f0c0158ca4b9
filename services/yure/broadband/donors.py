"""The records that lend their waveforms: which will do, where their S wave starts, and what they give."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from yure.broadband import peaks
from yure.broadband.bands import BANDS, SHORTEST_PERIOD_S, SMAC_B2_SHORTEST_S, PeriodBand
from yure.errors import InputError, require_choice
from yure.record import Component, Floats, Header, Record, RecordEntry
from yure.sensors import same_station
from yure.signal.filters import band_pass, taper
from yure.signal.integration import acceleration
from yure.signal.picking import first_motion_s
from yure.signal.resampling import resample
from yure.signal.rotation import rotate

BandName = Literal["short", "middle", "long"]
_COARSEST_STEP_S = {"short": 0.05, "middle": 0.5, "long": 2.0}


def unfit(record: Record | RecordEntry, band: PeriodBand, vertical: bool) -> str | None:
    """Why a record cannot serve a band, if its header shows a reason."""
    duration_s = record.sample_count * record.time_step_s
    if record.quantity == "counts":
        return "is in uncalibrated counts; import it with its unit"
    if record.sensor == "structure":
        return "is of a structure; choose a record of the ground"
    if len(set(record.component_names) - {"ud"}) < 2:
        return "lacks a horizontal component; choose a record with two"
    if vertical and "ud" not in record.component_names:
        return "has no vertical; choose another, or leave out vertical"
    if duration_s < 0.99 * (least_s := 2 * band.taper_s):  # a record of "60 s" may lack a few samples
        return f"is too short for the {band.name} band, at {duration_s:g} s; it needs {least_s:g} s or more"
    if record.time_step_s > (coarsest_s := _COARSEST_STEP_S[band.name]):
        return f"has too coarse a step for the {band.name} band; it needs {coarsest_s:g} s or less"
    return None


def on_rock(header: Header) -> bool:
    return header.sensor == "borehole" or (header.sensor == "surface" and header.station.ground_class == 1)


def remoteness(header: Header, magnitude: float, distance_km: float) -> float:
    """How unlike the scenario a record is. Half a magnitude counts as much as a factor of 2 in distance."""
    if header.event.magnitude is None or header.distance_km is None:
        return math.inf
    ratio = max(header.distance_km, 10) / max(distance_km, 10)
    return math.hypot((header.event.magnitude - magnitude) / 0.5, math.log2(ratio))


def pick_s_onset_s(record: Record) -> float:
    """The start of the main motion: where horizontal power rises most between the first motion and the peak.

    The rise is found by Akaike's criterion. If there is none, the record starts with its main motion.
    """
    step_s = record.time_step_s
    gal = np.array([acceleration(record, component.name) for component in record.horizontals])
    gal = taper(gal - gal.mean(axis=1, keepdims=True), 0.002)
    # The P wave is richer in high frequencies, so the S wave stands out more without them.
    power = (band_pass(gal, step_s, None, min(5, 0.4 / step_s)) ** 2).sum(axis=0)
    first, last = int(first_motion_s(record) / step_s), int(power.argmax())
    if record.distance_km is not None:
        path_km = math.hypot(record.distance_km, record.event.depth_km or 0)
        soonest, latest = (first + int(lag_s / step_s) for lag_s in _s_lags_s(path_km))
        # A long rupture may grow stronger later. What is faint until then was a foreshock.
        if latest < last and power[:latest].max() > 0.01 * power[last]:
            last = int(power[:latest].argmax())
        first = soonest if soonest < last else first
    power = power[first : last + 5] + 1e-12 * power.max()
    split = np.arange(5, power.size - 4)
    if not split.size:
        return first * step_s
    total = np.cumsum(power)
    before, after = total[split - 1] / split, (total[-1] - total[split - 1]) / (power.size - split)
    best = (split * np.log(before) + (power.size - split) * np.log(after)).argmin()
    return float(first + (split[best] if after[best] > 4 * before[best] else 0)) * step_s


def onset_by_clock_s(record: Record, short: Record, short_onset_s: float | None = None) -> float | None:
    """The short donor's S onset, if `record` holds the same motion: long periods show no clear onset."""
    if record.id == short.id:
        return short_onset_s
    if not (record.start_time and short.start_time and same_station(record, short)):
        return None
    onset_s = pick_s_onset_s(short) if short_onset_s is None else short_onset_s
    onset_s += (short.start_time - record.start_time).total_seconds()
    return onset_s if 0 <= onset_s < record.times_s[-1] else None


def _s_lags_s(path_km: float) -> tuple[float, float]:
    """The least and the most that the S wave can lag the P wave: about 0.12 s for each km is usual."""
    return 0.07 * path_km, 0.2 * path_km + 3


class Donor:
    """A record made ready for one band: its trace on the band's instrument, and its band-passed displacement.

    Args:
        band: short (under 1-2 s), middle (to 6-10 s) or long (to 30-50 s).
        time_step_s: Of the motion to be made.
        vertical: Carry the vertical component too.
        s_onset_s: From the record's start. By default it is picked.
        fault_azimuth_deg: From its station to its own fault. By default, the direction to its epicentre.
        smac_b2: It was recorded on an SMAC-B2 and never corrected. Its peak is then read as it stands, and
            the instrument's response is divided out of its waveform.
        shortest_period_s: The short band's edge: 0.02 s or, as is the default with `smac_b2`, 0.1 s.
    """

    s_onset_s: float  # as given or picked

    def __init__(
        self,
        record: Record,
        band: str,
        time_step_s: float,
        *,
        vertical: bool = False,
        s_onset_s: float | None = None,
        fault_azimuth_deg: float | None = None,
        smac_b2: bool = False,
        shortest_period_s: float | None = None,
    ) -> None:
        require_choice("band", band, BandName)
        self.record, self.band, self.time_step_s = record, BANDS[band], time_step_s
        self.smac_b2 = smac_b2
        if band == "short":
            edge_s = shortest_period_s or (SMAC_B2_SHORTEST_S if smac_b2 else SHORTEST_PERIOD_S)
            if edge_s not in (SHORTEST_PERIOD_S, SMAC_B2_SHORTEST_S):
                raise InputError(f"shortest_period_s is 0.02 or 0.1, not {edge_s:g}.")
            self.band = replace(self.band, short_edge_s=(0.8 * edge_s, edge_s))
        if reason := unfit(record, self.band, vertical):
            raise InputError(f"Record {record.name} {reason}.")
        if not any(np.ptp(component.samples) for component in record.horizontals):
            raise InputError(f"Record {record.name} is silent; choose another donor.")
        if s_onset_s is not None and not 0 <= s_onset_s < record.times_s[-1]:
            raise InputError(f"An S onset of {s_onset_s:g} s is outside record {record.name}.")
        self.s_onset_s = pick_s_onset_s(record) if s_onset_s is None else s_onset_s
        self.knows_fault = fault_azimuth_deg is not None
        oriented = all(component.azimuth_deg is not None for component in record.horizontals)
        azimuth_deg = record.back_azimuth_deg if fault_azimuth_deg is None else fault_azimuth_deg
        self.source_azimuth_deg = azimuth_deg if oriented else None
        if not oriented:  # taken as they come, and the caller is told
            as_named = (
                Component(n, c.samples) for n, c in zip(("ns", "ew"), record.horizontals, strict=True)
            )
            record = replace(record, components=(*as_named, *record.components[2:]))
        record = rotate(record, 0)
        gal = np.array([acceleration(record, name) for name in ("ns", "ew", "ud")[: 2 + vertical]])

        count, step_s = record.sample_count, record.time_step_s
        length = scipy.fft.next_fast_len(count + int(8 * self.band.long_edge_s[1] / step_s), real=True)
        hz = scipy.fft.rfftfreq(length, step_s)[1:]
        transform = scipy.fft.rfft(_levelled(gal) if record.raw else gal, length)
        if smac_b2:
            transform[:, 1:] /= peaks.smac_b2(hz)

        def through(response: Floats, rows: int) -> Floats:
            return scipy.fft.irfft(transform[:rows] * np.r_[0, response], length)[:, :count]

        self.instrument_traces = through(self.band.instrument(hz), 2)
        displacement = through(-self.band.gain(hz) / (2 * np.pi * hz) ** 2, len(gal))
        self.displacement_cm = resample(displacement, step_s, time_step_s)


def _levelled(gal: Floats) -> Floats:
    """Less its offset, and tapered so that what is left sums to zero: any sum would ring at long periods."""
    window = taper(np.ones(gal.shape[1]), 0.01)
    return (gal - np.average(gal, axis=1, weights=window)[:, None]) * window


@dataclass(frozen=True, kw_only=True)
class ScaledBand:
    acceleration_gal: Floats
    rotation_deg: float | None  # clockwise; None where the donor's direction is not known
    donor_peak: float  # on the band's instrument, after rotation
    factor: float
    shift_s: float  # when the donor's first sample falls
    cut_share: float  # of the band's energy, lost where the motion ends before the donor does
    early_share: float  # lost because it would have come before the P arrival
