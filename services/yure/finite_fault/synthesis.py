"""A rupture's motion at one site."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from yure.attenuation.yardstick import BesideModel, beside_model
from yure.errors import InputError
from yure.finite_fault.grounds import GenericGround, Ground, ground_level_of
from yure.finite_fault.recorded import GreensFunction
from yure.finite_fault.rupture import Complexes, Rupture
from yure.record import MAX_SAMPLES, Component, Event, Floats, Record, Station
from yure.signal.filters import cosine_ramp
from yure.signal.pulses import acceleration_of_pulse
from yure.signal.random_streams import generator
from yure.source.fault import Site
from yure.source.scaling import magnitude_of

LEAD_S = 8.0  # before the first S wave: amplitudes are applied with zero phase, and so reach ahead
CALIBRATED_KM = 200.0
_PARZEN_REACH_HZ = 2 * 151 * 0.05 / 280  # of a Parzen window 0.05 Hz wide


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteMotion:
    record: Record
    rupture: Rupture
    ground: Ground
    rupture_distance_km: float
    joyner_boore_distance_km: float
    start_s: float  # of the record, after the rupture begins

    @cached_property
    def beside_model(self) -> BesideModel:
        """On the site's Vs30 or, for ground of its own, on 350 m/s."""
        source, ground = self.rupture.source, self.ground
        scenario = {
            "magnitude": source.moment_magnitude,
            "distance_km": self.rupture_distance_km,
            "earthquake_type": source.earthquake_type,
        }
        if isinstance(ground, GenericGround):
            scenario |= {"vs30_m_s": ground.vs30_m_s, "d1400_m": ground.d1400_m}
        gal = [component.samples for component in self.record.components]
        return beside_model(gal, self.record.time_step_s, scenario)

    @property
    def warnings(self) -> list[str]:
        """Worded alike for every site and realisation, so that each is said once."""
        source = self.rupture.source
        return [*source.warnings, *self.ground.warnings(source), *self.site_warnings()]

    def site_warnings(self) -> Iterator[str]:
        ground, step = self.ground, self.record.time_step_s
        if step > 0.02:
            yield f"A step of {step:g} s carries nothing above {0.5 / step:g} Hz. Use 0.01 s."
        if isinstance(ground, GenericGround):
            if self.rupture_distance_km > CALIBRATED_KM + 0.01:
                yield f"A site is beyond the {CALIBRATED_KM:g} km within which generic ground is calibrated."
        elif abs(misfit := np.log(self.beside_model.ratio).mean()) > math.log(6):
            yield (
                "Some motions on a site's own ground are "
                f"{'over 6 times' if misfit > 0 else 'under a sixth of'} Morikawa and Fujiwara's median, on "
                "average from 0.1 to 5 s. Check that ground's input and units."
            )
        if isinstance(ground, GreensFunction) and ground.record.sensor == "surface":
            peak_gal = max(abs(component.samples).max() for component in self.record.components)
            if peak_gal > max(500, 3 * abs(ground.wave.samples(step)).max()):
                yield (
                    f"{ground.record.name} is scaled up to over 500 gal, at which soil yields, so short "
                    "periods may be overstated. Prefer a borehole record, and `site_response` for the soil "
                    "above it."
                )


def finite_fault_motion(
    rupture: Rupture, site: Site, ground: Ground | None = None, *, time_step_s: float = 0.01
) -> SiteMotion:
    """The horizontal motion at one site, as the sum of a small earthquake's over the cells of a rupture.

    It is the stochastic Green's function method (Kamae), the port standard's (Kowada, Nozu) or the empirical
    one (Irikura), as `ground` says. The result has the `record`, its `warnings`, and `beside_model`, its
    spectrum beside Morikawa and Fujiwara's. The record starts 8 s before the first S wave, and ends at rest.

    Args:
        rupture: One realisation of a source.
        site: From the point above the fault's centre. Each name draws a phase of its own.
        ground: A `GenericGround`, the default; an `AmplifiedGround`; or a `GreensFunction`.
        time_step_s: Of the record.
    """
    ground, source, step = ground or GenericGround(), rupture.source, time_step_s
    start_s, count = timing(rupture, site, ground, step)
    hz = scipy.fft.rfftfreq(count, step)
    if wave := ground.wave:
        factor = step * scipy.fft.rfft(wave.samples(step), count)
        band = 1 - cosine_ramp(hz, 0.4 / wave.record.time_step_s, 0.5 / wave.record.time_step_s)
        factor = band * (factor if isinstance(ground, GreensFunction) else _whitened(factor, hz[1]))
        axes = [(component.name, component.azimuth_deg) for component in wave.record.horizontals]
    else:
        envelope = _envelope(rupture, site, step)
        stream = int.from_bytes(hashlib.sha256(site.label.encode()).digest()[:8])
        noise = generator(rupture.seed, rupture.realisation, 1, stream).standard_normal((2, envelope.size))
        factor, axes = (
            _whitened(scipy.fft.rfft(envelope * noise, count), hz[1], step * float(envelope @ envelope)),
            [("h1", None), ("h2", None)],
        )
    shift_s = start_s + (wave.lead_s if wave else 0)
    summed = rupture.displacement_spectrum(site.position_km, hz.size, hz[1], shift_s)
    cm = scipy.fft.irfft(factor * (summed * ground.gain(hz, source) / step), count)
    time_s = step * np.arange(count, dtype=np.float64)
    window = cosine_ramp(time_s, 0, 0.75 * LEAD_S) * cosine_ramp(time_s[::-1], 0, 0.1 * time_s[-1])
    gal = acceleration_of_pulse(cm * window, step)
    generic = ground if isinstance(ground, GenericGround) else None
    record = Record(
        name=f"{site.label} r{rupture.realisation}",
        time_step_s=step,
        origin="generated",
        ground_level=ground_level_of(generic.vs30_m_s if generic else None),
        station=Station(
            code=site.name or None,
            vs30_m_s=generic.vs30_m_s if generic else None,
            d1400_m=generic.d1400_m if generic else None,
        ),
        event=Event(
            magnitude=round(source.moment_magnitude, 2),
            moment_magnitude=round(source.moment_magnitude, 2),
            earthquake_type=source.earthquake_type,
            depth_km=source.fault.centre_depth_km,
        ),
        stated_distance_km=site.distance_km,
        components=tuple(
            Component(name, row, azimuth) for (name, azimuth), row in zip(axes, gal, strict=True)
        ),
    )
    rupture_km, outline_km = source.fault.distances_km(site.distance_km, site.azimuth_deg)
    return SiteMotion(
        record=record,
        rupture=rupture,
        ground=ground,
        rupture_distance_km=float(rupture_km),
        joyner_boore_distance_km=float(outline_km),
        start_s=start_s,
    )


def timing(rupture: Rupture, site: Site, ground: Ground, time_step_s: float) -> tuple[float, int]:
    """When a site's record starts, after the rupture does, and how many samples it has."""
    if not 0 < time_step_s <= 0.1:
        raise InputError("time_step_s is above zero, and 0.1 s at most.")
    first_s, last_s = rupture.arrivals_s(site.position_km)
    wave = ground.wave
    wave_s = wave.samples(time_step_s).shape[1] * time_step_s if wave else sum(_envelope_s(rupture, site))
    needed_s = 1.1 * (LEAD_S + last_s - first_s + wave_s) + 5
    # Few lengths, so that sites share the spectra of the source.
    count = scipy.fft.next_fast_len(round(10 * math.ceil(needed_s / 10) / time_step_s), real=True)
    if count > MAX_SAMPLES:
        raise InputError(f"This motion needs {count:,} samples. Lengthen time_step_s.")
    return first_s - LEAD_S - (wave.lead_s if wave else 0), count


def _envelope_s(rupture: Rupture, site: Site) -> tuple[float, float, float]:
    """Satoh's envelope for one cell: how long it rises, stays level, and takes to fall a hundredfold."""
    magnitude = magnitude_of(rupture.patches[0].cell_moment_n_m)
    distance_km = min(float(patch.distances_km(site.position_km).mean()) for patch in rupture.patches)
    return (
        10 ** (0.229 * magnitude - 1.112),
        10 ** (0.433 * magnitude - 1.936),
        2 * 10**-0.34 * distance_km**0.778,
    )


def _envelope(rupture: Rupture, site: Site, time_step_s: float) -> Floats:
    rise_s, level_s, fall_s = _envelope_s(rupture, site)
    time_s = np.arange(time_step_s, rise_s + level_s + fall_s + time_step_s, time_step_s)
    return np.minimum(time_s / rise_s, 1) ** 2 * np.exp(
        -math.log(100) / fall_s * np.maximum(time_s - rise_s - level_s, 0)
    )


def _whitened(spectra: Complexes, step_hz: float, lasting_s: float = math.inf) -> Complexes:
    """Divided by the root of their smoothed power. Dividing bin by bin would spread the shaking in time.

    The spectrum of a brief wave is smooth already, so it needs a wider window than the usual 0.05 Hz.
    """
    reach_hz = max(_PARZEN_REACH_HZ, 1 / lasting_s)
    reach = int(reach_hz / step_hz)
    lobe = np.sinc(np.arange(-reach, reach + 1) * step_hz / reach_hz) ** 4
    power = scipy.ndimage.convolve1d(spectra.real**2 + spectra.imag**2, lobe / lobe.sum(), mode="mirror")
    return spectra / np.sqrt(power + 1e-300)
