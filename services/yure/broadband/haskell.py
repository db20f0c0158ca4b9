"""The motion around Haskell's fault in an infinite medium (Aki and Richards, equation 4.29).

For a step of slip, a cell's motion is an impulse, a step, a ramp and a parabola that start at its P arrival,
and four more at its S arrival. Their sizes are binned in time and integrated once, so that the cost is
cells plus samples.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from yure.broadband.cells import Cells
from yure.broadband.evidence import offset_warnings
from yure.broadband.okada import half_space_offset_cm
from yure.errors import InputError
from yure.record import Component, Floats
from yure.signal.filters import cosine_ramp
from yure.signal.integration import integrate
from yure.source.fault import Fault, Site

MOST_CELLS = 10_000_000
HIGHEST_SHARE = 0.4  # of the Nyquist frequency, so that the fade is over before it
_MOST_BINS = 5_000_000
_MARGIN_CYCLES = 12  # of the highest frequency, for the filter to ring out in


@dataclass(frozen=True, kw_only=True)
class FaultMotion:
    components: tuple[Component, ...]  # ns, ew and ud, in gal
    offset_cm: Floats  # north, east and up, once all has passed
    half_space_offset_cm: Floats  # what it would be with a free surface
    highest_frequency_hz: float  # passed whole; the motion fades out by twice this
    cells: Cells
    warnings: list[str]


def fault_motion(
    fault: Fault,
    site: Site,
    sample_count: int,
    time_step_s: float,
    *,
    start_s: float = 0.0,
    highest_frequency_hz: float | None = None,
    half_space_offset: bool = False,
    _cells: Cells | None = None,
) -> FaultMotion:
    """The motion at a site near a fault in an infinite medium, with near field and permanent offset.

    Aki and Richards' equation 4.29, summed over the fault. Its `components` are ns, ew and ud in gal.

    Args:
        fault: The source.
        site: From the point above the fault's centre.
        sample_count: Of the result.
        time_step_s: Between samples.
        start_s: The time of the first sample, after the rupture begins.
        highest_frequency_hz: Kept whole; the motion fades out by twice this. By default up to ten cycles in
            the rise time.
        half_space_offset: End on `half_space_offset_cm`, which allows for the ground's free surface.
    """
    highest_hz = highest_frequency_hz or _usual_band_hz(fault, time_step_s)
    if highest_hz > HIGHEST_SHARE * 0.5 / time_step_s * (1 + 1e-9):
        raise InputError(
            f"A band up to {highest_hz:g} Hz needs a time step of {0.2 / highest_hz:.3g} s or less."
        )
    cells = _cells or Cells.seen_from(fault, site, _cell_km(fault, highest_hz))
    arrival_s, rest_s = fault.first_arrival_s(site, fault.vp_km_s), fault.rest_time_s(site)
    margin_s = _MARGIN_CYCLES / highest_hz
    first = math.floor((arrival_s - margin_s - start_s) / time_step_s)
    steps = scipy.fft.next_fast_len(int((rest_s - arrival_s + 2 * margin_s) / time_step_s) + 2, real=True)
    split = math.ceil(32 * highest_hz * time_step_s)
    if cells.count > MOST_CELLS or steps * split > _MOST_BINS:
        raise InputError(
            f"This fault needs {cells.count:,} cells and {steps * split:,} time bins, which is too many. "
            "Lower highest_frequency_hz, or lengthen time_step_s."
        )
    bin_s = time_step_s / split
    origin_s = start_s + first * time_step_s
    response = _step_response_cm(fault, site, cells, origin_s, bin_s, steps * split)
    half_space_cm = half_space_offset_cm(fault, site)
    if half_space_offset:
        time_s = origin_s + bin_s * np.arange(steps * split, dtype=np.float64)
        growth = cosine_ramp(time_s, arrival_s, rest_s - fault.rise_time_s)
        response += np.outer(half_space_cm - response[:, -1], growth)

    # Increments of displacement end at zero, so they can be transformed where an offset would wrap round.
    hz = scipy.fft.rfftfreq(steps, time_step_s)
    rise = np.sinc(hz * fault.rise_time_s) * np.exp(-1j * np.pi * hz * fault.rise_time_s)
    to_step = (
        np.sinc(hz * time_step_s)
        / np.sinc(hz * bin_s) ** 3
        * np.exp(-1j * np.pi * hz * (time_step_s - bin_s))
    )
    # The trapezoidal rule smooths second differences by cos²; dividing by it keeps displacement exact.
    fade = (1 - cosine_ramp(hz, highest_hz, 2 * highest_hz)) / np.cos(np.pi * hz * time_step_s) ** 2
    transform = scipy.fft.rfft(np.diff(response, prepend=0))[:, : hz.size] * (rise * to_step * fade)
    gal = np.diff(scipy.fft.irfft(transform, steps), prepend=0, append=0) / time_step_s**2
    warnings = list(offset_warnings(response[:, -1], half_space_cm))
    if rest_s > start_s + sample_count * time_step_s:
        warnings.append(
            f"The motion at {site.label} is cut off before it reaches its offset. "
            f"Set duration_s to {math.ceil(rest_s - start_s)} or more."
        )
    if not highest_frequency_hz and highest_hz * fault.rise_time_s < 2:
        warnings.append(
            f"The motion is smoothed above {highest_hz:.3g} Hz, which blurs a rise time "
            f"of {fault.rise_time_s:g} s. Shorten time_step_s, or set highest_frequency_hz."
        )
    return FaultMotion(
        components=_window(gal, first - 1, sample_count, time_step_s),
        offset_cm=response[:, -1],
        half_space_offset_cm=half_space_cm,
        highest_frequency_hz=highest_hz,
        cells=cells,
        warnings=warnings,
    )


def _usual_band_hz(fault: Fault, time_step_s: float) -> float:
    """Ten cycles in the rise time, if the step and a quarter of the most cells allow."""
    affordable_hz = _cell_km(fault, 1) * math.sqrt(MOST_CELLS / 4 / (fault.length_km * fault.width_km))
    return min(10 / fault.rise_time_s, HIGHEST_SHARE * 0.5 / time_step_s, affordable_hz)


def _cell_km(fault: Fault, highest_hz: float) -> float:
    """Neighbouring cells' arrivals beat at a frequency, which must lie above the fade."""
    return float(1 / (2.5 * highest_hz * (abs(fault.slowness_s_km).max() + 1 / fault.vs_km_s)))


def _step_response_cm(
    fault: Fault, site: Site, cells: Cells, origin_s: float, bin_s: float, count: int
) -> Floats:
    """Displacement north, east and up if all slip came at once, at `count` instants from `origin_s`."""
    rake = math.radians(fault.rake_deg)
    slip, local = np.array([math.cos(rake), math.sin(rake), 0.0]), fault.local_km(site)
    alpha, beta = fault.vp_km_s, fault.vs_km_s
    binned = np.zeros((4, 3, count))  # impulses, steps, ramps and parabolas, on the fault's axes
    for along_km, up_km, area_km2 in cells.chunks():
        path = np.array([local[0] - along_km, local[1] - up_km, np.full(up_km.size, local[2])])
        r = np.sqrt((path**2).sum(axis=0))
        ray = path / r
        along_slip = slip @ ray
        radial = 2 * along_slip * ray[2] * ray  # (γ·Mγ) γ, for a double couple of unit moment
        turned = np.array([slip[0] * ray[2], slip[1] * ray[2], along_slip])  # Mγ
        size = 100 * fault.slip_m * beta**2 / (4 * np.pi) * area_km2 / r
        near = (15 * radial - 6 * turned) * (size / r**3)
        waves = (
            (alpha, radial, 6 * radial - 2 * turned, near),
            (beta, turned - radial, 3 * turned - 6 * radial, -near),
        )
        broken_s = fault.rupture_time_s(along_km, up_km) - origin_s
        for speed, far, intermediate, parabola in waves:
            terms = (
                far * (size / speed**3),
                intermediate * (size / r / speed**2),
                parabola * (r / speed),
                parabola,
            )
            place = (broken_s + r / speed) / bin_s
            index = place.astype(np.intp)
            following, share = index + 1, place - index
            for rows, term in zip(binned, terms, strict=True):
                for row, values in zip(rows, term, strict=True):
                    late = values * share
                    np.add.at(row, index, values - late)
                    np.add.at(row, following, late)
    response = binned[3]
    for lower in binned[2::-1]:
        response = lower + integrate(response, bin_s)
    return (fault.axes * [1, 1, -1]).T @ response / bin_s


def _window(gal: Floats, first: int, count: int, time_step_s: float) -> tuple[Component, ...]:
    """Samples 0 to `count` of rows that are at rest before sample `first` and after their end."""
    lead = max(1 - first, 0)
    rows = np.zeros((3, lead + count))
    held = rows[:, lead + first : lead + first + gal.shape[1]]
    held[:] = gal[:, : held.shape[1]]
    velocity = integrate(rows[:, : lead + 1], time_step_s)
    initial = np.column_stack([velocity[:, -1], integrate(velocity, time_step_s)[:, -1]]).tolist()
    return tuple(
        Component(name, rows[i, lead:], None, *initial[i]) for i, name in enumerate(("ns", "ew", "ud"))
    )
