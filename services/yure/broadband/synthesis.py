"""Iai and Tsuchida's synthesis: three scaled records and a fault model, each in its own band, added up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from yure.attenuation.yardstick import BesideModel
from yure.broadband.bands import BANDS, FAULT_TAPER_S, fault_gain
from yure.broadband.donors import Donor, ScaledBand
from yure.broadband.evidence import bedrock_beside_model, offset_warnings, spectrum_warnings
from yure.broadband.haskell import FaultMotion, fault_motion
from yure.broadband.peaks import noda_uwabe_gal, surface_wave_cm, tsuboi_cm
from yure.broadband.ranking import donor_warnings
from yure.errors import InputError
from yure.record import EarthquakeType, Floats
from yure.signal.filters import cosine_ramp
from yure.signal.integration import integrate
from yure.signal.pulses import acceleration_of_pulse
from yure.source.fault import Fault, Site

_FILTER_PADDING_S = 400.0  # the transition from 30 to 50 s rings for minutes


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The earthquake that `synthesise` makes a motion of.

    Args:
        magnitude_jma: M_J, from 6 to 8.5, which sets the short and middle bands.
        magnitude_surface: M_S, which sets the long band.
        earthquake_type: For the model that the result is set beside. By default crustal if the fault's centre
            is within 20 km of the surface, interface within 50 km, and else intraslab.
    """

    fault: Fault
    magnitude_jma: float
    magnitude_surface: float
    earthquake_type: EarthquakeType | None = None

    @property
    def warnings(self) -> list[str]:
        own = self.fault.moment_magnitude
        labels = {"magnitude_jma": self.magnitude_jma, "magnitude_surface": self.magnitude_surface}
        # Both scales saturate, so a great earthquake's may well lie below its moment magnitude.
        wrong = [f"{name} is {m:g}" for name, m in labels.items() if m - own > 0.7 or min(own, 8.5) - m > 0.7]
        return [
            f"The fault's size and slip make it Mw {own:.1f}, but {' and '.join(wrong)}, so the recorded "
            "bands and the fault's are of different earthquakes. Correct the magnitudes, or the fault."
        ] * bool(wrong)

    def targets(self, site: Site, ground_coefficient: float = 1.0) -> dict[str, float]:
        """The short band's peak in gal, and the middle and long bands' in cm."""
        if site.distance_km < 1:
            raise InputError("The magnitude formulas are infinite at the epicentre. Move the site away.")
        return {
            "short": noda_uwabe_gal(self.magnitude_jma, self.fault.distance_km(site)),
            "middle": tsuboi_cm(self.magnitude_jma, site.distance_km, ground_coefficient=ground_coefficient),
            "long": surface_wave_cm(self.magnitude_surface, site.distance_km),
        }

    def shortest_duration_s(self, site: Site) -> float:
        """Long enough for the offset to arrive, and for the tapers at both ends."""
        passing_s = self.fault.rest_time_s(site) - self.fault.first_arrival_s(site, self.fault.vp_km_s)
        return max(passing_s, FAULT_TAPER_S) + FAULT_TAPER_S


@dataclass(frozen=True, kw_only=True)
class BroadbandMotion:
    """Rows are north, east and perhaps up. Time 0 is the P arrival."""

    recorded: dict[str, ScaledBand]
    fault_gal: Floats
    targets: dict[str, float]
    offset_cm: Floats
    half_space_offset_cm: Floats
    beside_model: BesideModel
    p_arrival_s: float  # after the rupture begins
    s_arrival_s: float
    warnings: list[str]

    @property
    def acceleration_gal(self) -> Floats:
        return sum((band.acceleration_gal for band in self.recorded.values()), self.fault_gal)


def synthesise(
    scenario: Scenario,
    site: Site,
    donors: Sequence[Donor],
    duration_s: float,
    *,
    ground_coefficient: float = 1.0,
    half_space_offset: bool = False,
    allow_source_region: bool = False,
) -> BroadbandMotion:
    """A motion on engineering bedrock from the permanent offset down to 0.02 s (Iai and Tsuchida, 1980).

    Each donor is rotated, scaled to its band's formula and aligned on the S arrival; the fault model gives
    the longest band. The result has the donors' time step. Read its `warnings`.

    Args:
        scenario: The earthquake.
        site: From the point above the fault's centre.
        donors: One for each of the short, middle and long bands.
        duration_s: From the P arrival, which is time 0.
        ground_coefficient: K, as in `tsuboi_cm`.
        half_space_offset: As in `fault_motion`.
        allow_source_region: Accept a site inside the fault's outline, which the paper rules out.
    """
    check_site(scenario, site, duration_s, allow_source_region)
    alike = len({(donor.time_step_s, len(donor.displacement_cm)) for donor in donors}) == 1
    if sorted(donor.band.name for donor in donors) != sorted(BANDS) or not alike:
        raise InputError(
            "Give a short, a middle and a long donor, with one time step and the same components."
        )
    fault, step_s, rows = scenario.fault, donors[0].time_step_s, len(donors[0].displacement_cm)
    time_s = step_s * np.arange(round(duration_s / step_s), dtype=np.float64)
    targets = scenario.targets(site, ground_coefficient)
    p_s, s_s = fault.first_arrival_s(site, fault.vp_km_s), fault.first_arrival_s(site, fault.vs_km_s)
    fault_gal, haskell = _fault_band(fault, site, p_s, time_s, half_space_offset)
    recorded, warnings = {}, []
    if step_s > 0.02:
        warnings.append(f"This time step carries no period below {2.5 * step_s:g} s. Use 0.01 s.")
    for donor in donors:
        name, turn_deg = donor.band.name, _rotation_deg(donor, fault, site)
        scaled = recorded[name] = _recorded_band(donor, turn_deg, targets[name], s_s - p_s, time_s)
        warnings += donor_warnings(donor, scaled, scenario.magnitude_jma, site.distance_km, targets["short"])
    gal = sum((band.acceleration_gal[:2] for band in recorded.values()), fault_gal[:2])
    beside = bedrock_beside_model(gal, step_s, fault, site, scenario.earthquake_type)
    offset_cm, half_space_cm = haskell.offset_cm[:rows], haskell.half_space_offset_cm[:rows]
    warnings += [*_site_warnings(fault, site), *scenario.warnings, *offset_warnings(offset_cm, half_space_cm)]
    return BroadbandMotion(
        recorded=recorded,
        warnings=[*warnings, *spectrum_warnings(beside)],
        fault_gal=fault_gal[:rows],
        targets=targets,
        offset_cm=offset_cm,
        half_space_offset_cm=half_space_cm,
        beside_model=beside,
        p_arrival_s=p_s,
        s_arrival_s=s_s,
    )


def check_site(scenario: Scenario, site: Site, duration_s: float, allow_source_region: bool) -> None:
    if scenario.fault.lies_under(site) and not allow_source_region:
        raise InputError(
            "It is in the source region, inside the fault's outline, where the formulas do not hold. "
            "Move it, or insist with allow_source_region."
        )
    scenario.targets(site)
    if duration_s < (least_s := scenario.shortest_duration_s(site)):
        raise InputError(
            f"The offset has not settled by {duration_s:g} s. Set duration_s to {math.ceil(least_s)} or more."
        )


def _site_warnings(fault: Fault, site: Site) -> Iterator[str]:
    if fault.lies_under(site):
        yield f"Site {site.label} is in the source region, where the formulas overstate the peaks."
    elif site.distance_km < max(*fault.half_sides_km, fault.centre_depth_km) - 1e-3:
        yield (
            f"Site {site.label} is nearer the epicentre than the fault's depth or half its size. The "
            "formulas take the source as a shallow point, so they overstate targets.middle_cm and long_cm."
        )


def _rotation_deg(donor: Donor, fault: Fault, site: Site) -> float | None:
    """What turns the donor's direction to its fault, or else its epicentre, into the site's."""
    if donor.source_azimuth_deg is None:
        return None
    north, east, _ = fault.path_to_nearest_km(site)
    to_fault = donor.knows_fault and math.hypot(north, east) > 1e-3
    wanted_deg = math.degrees(math.atan2(east, north)) if to_fault else site.azimuth_deg + 180
    return (wanted_deg - donor.source_azimuth_deg) % 360


def _recorded_band(
    donor: Donor, rotation_deg: float | None, target: float, s_time_s: float, time_s: Floats
) -> ScaledBand:
    band, step_s, rows = donor.band, donor.time_step_s, len(donor.displacement_cm)
    cos, sin = math.cos(math.radians(rotation_deg or 0)), math.sin(math.radians(rotation_deg or 0))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    peak = band.reading(turn[:2, :2] @ donor.instrument_traces, donor.record.time_step_s)
    if not peak > 0:
        raise InputError(
            f"Record {donor.record.name} has no motion in the {band.name} band; choose another donor."
        )
    shift = round((s_time_s - donor.s_onset_s) / step_s)
    first, last = max(shift, 0), min(shift + donor.displacement_cm.shape[1], time_s.size)
    if (last - first) * step_s < band.taper_s:
        raise InputError(
            f"Record {donor.record.name} ends too soon after its S onset for the {band.name} band."
        )
    displacement = target / peak * turn[:rows, :rows] @ donor.displacement_cm[:, first - shift : last - shift]
    elapsed_s = time_s[: last - first]
    window = cosine_ramp(elapsed_s, 0, band.taper_s) * cosine_ramp(elapsed_s[::-1], 0, band.taper_s)
    gal = np.zeros((rows, time_s.size))
    gal[:, first:last] = acceleration_of_pulse(displacement * window, step_s)
    squares = donor.displacement_cm**2
    return ScaledBand(
        acceleration_gal=gal,
        rotation_deg=rotation_deg,
        donor_peak=peak,
        factor=target / peak,
        shift_s=shift * step_s,
        cut_share=float(squares[:, last - shift :].sum() / squares.sum()),
        early_share=float(squares[:, : first - shift].sum() / squares.sum()),
    )


def _fault_band(
    fault: Fault, site: Site, p_s: float, time_s: Floats, half_space: bool
) -> tuple[Floats, FaultMotion]:
    """Its acceleration, and the motion that it is of. The offset is kept by tapering displacement."""
    step_s, coarse_s = time_s[1], 0.25
    count = scipy.fft.next_fast_len(int((time_s[-1] + 2 * _FILTER_PADDING_S) / coarse_s), real=True)
    motion = fault_motion(
        fault,
        site,
        count,
        coarse_s,
        start_s=p_s - _FILTER_PADDING_S,
        highest_frequency_hz=0.2,
        half_space_offset=half_space,
    )
    velocity = integrate(np.array([component.samples for component in motion.components]), coarse_s)
    velocity = scipy.fft.irfft(
        scipy.fft.rfft(velocity) * fault_gain(scipy.fft.rfftfreq(count, coarse_s)), count
    )
    coarse_time_s = coarse_s * np.arange(count) - _FILTER_PADDING_S
    displacement = scipy.interpolate.CubicSpline(coarse_time_s, integrate(velocity, coarse_s), axis=1)(time_s)
    # The tapers leave two samples still at each end, so that second differences integrate back exactly.
    rise = cosine_ramp(time_s, step_s, FAULT_TAPER_S)
    offset = motion.offset_cm[:, None]
    displacement = rise * (offset + (displacement - offset) * rise[::-1])
    return np.pad(np.diff(displacement, 2), ((0, 0), (1, 1))) / step_s**2, motion
