"""Linear waves, in a soil whose stiffness and damping suit the strain that those waves cause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from yure.errors import InputError
from yure.record import Floats
from yure.site.response.column import (
    SURFACE,
    ColumnMethod,
    ColumnResponse,
    Complexes,
    PlacedPoint,
    SoilColumn,
)
from yure.site.response.frequency_dependence import SHARES
from yure.site.response.waves import LinearColumn, Strains

TOLERANCE = 1e-4  # of the change in G and h; stopping at 1% leaves strains 6% out
_MIXED = 4  # earlier passes that Anderson's method draws on
_ROUGH_HZ = 8.0
_DECAYS = 7.0  # time constants of ringing that the padding holds, which leaves a thousandth
_MOST_VALUES = 100_000_000  # sublayers times samples with their padding
_AT_ONCE = 2_000_000  # values in one inverse transform


@dataclass(frozen=True, eq=False)
class _Shaking:
    """The source's motion, padded and transformed. A deconvolution's stops at its cut-off."""

    length: int
    frequency_hz: Floats
    transform: Complexes

    @classmethod
    def of(cls, gal: Floats, step_s: float, pad_s: float, highest_hz: float, rows: int) -> "_Shaking":
        if (gal.size + pad_s / step_s) * max(rows, 10) > _MOST_VALUES:
            raise InputError(
                f"{rows} sublayers under {gal.size * step_s:.4g} s of motion and {pad_s:.4g} s of ringing "
                "are too much to hold. Trim or resample the record, use fewer sublayers, or add damping."
            )
        length = scipy.fft.next_fast_len(gal.size + int(pad_s / step_s) + 2, real=True)
        hz = scipy.fft.rfftfreq(length, step_s)
        kept = np.searchsorted(hz, highest_hz, "right")
        return cls(length, hz[:kept], scipy.fft.rfft(gal, length)[:kept])

    def below(self, highest_hz: float) -> "_Shaking":
        """The same motion, sampled only as often as these frequencies need."""
        kept = int(np.searchsorted(self.frequency_hz, highest_hz))
        length = min(scipy.fft.next_fast_len(3 * kept, real=True), self.length)
        return _Shaking(length, self.frequency_hz[:kept], self.transform[:kept] * (length / self.length))

    def peaks(self, transforms: Strains | Complexes) -> Floats:
        rows = max(_AT_ONCE // self.length, 1)
        series = (
            scipy.fft.irfft(transforms[i : i + rows], self.length) for i in range(0, len(transforms), rows)
        )
        return np.concatenate([np.maximum(x.max(axis=1), -x.min(axis=1)) for x in series], dtype=np.float64)

    @property
    def to_displacement(self) -> Floats:
        return np.r_[0, -((2 * np.pi * self.frequency_hz[1:]) ** -2)]


def frequency_response(
    gal: Floats,
    step_s: float,
    column: SoilColumn,
    source: PlacedPoint,
    outputs: Sequence[PlacedPoint],
    method: ColumnMethod,
) -> ColumnResponse:
    """Methods `linear` and `equivalent_linear`."""
    downwards = column.boundary(source) < column.reported
    shaking, linear, peak_strain, passes, change = _settled(gal, step_s, column, source, method, downwards)
    strain = method.strain_ratio * peak_strain[:, None] * (method.method != "linear")
    g_ratio, damping = (values[: column.reported, 0] for values in column.softened(strain))
    hz, kept = shaking.frequency_hz, slice(column.reported)

    def transfer(frequency_hz: Floats, point: PlacedPoint) -> Complexes:
        velocity = linear.velocity_m_s
        if velocity.shape[1] > 1:
            velocity = np.array([np.interp(frequency_hz, hz, row) for row in velocity])
        return replace(linear, velocity_m_s=velocity).motions(frequency_hz, [point])[0]

    stress_kpa = (column.density_t_m3 * column.vs_m_s**2)[kept] * g_ratio * peak_strain[kept]
    if method.frequency_dependence:
        stresses = linear.strains(hz, shaking.transform)
        for row, velocity, density in zip(stresses, linear.velocity_m_s, column.density_t_m3, strict=False):
            row *= density * abs(velocity) ** 2
        stress_kpa = shaking.peaks(stresses[kept])
        del stresses
    acceleration_gal, displacement_cm = _by_depth(shaking, linear)
    made = linear.motions(hz, outputs)
    relative_cm = scipy.fft.irfft((made - 1) * (shaking.transform * shaking.to_displacement), shaking.length)
    # What leads the input wraps round to the end of the padding.
    end = gal.size + (shaking.length - gal.size) * (2 if downwards else 3) // 4
    return ColumnResponse(
        gal=scipy.fft.irfft(made * shaking.transform, shaking.length)[:, :end],
        relative_cm=relative_cm[:, :end],
        peak_strain=peak_strain[kept],
        peak_stress_kpa=stress_kpa,
        g_ratio=g_ratio,
        damping=damping,
        peak_acceleration_gal=acceleration_gal,
        peak_displacement_cm=displacement_cm,
        downwards=downwards,
        passes=None if method.method == "linear" else passes,
        change=None if method.method == "linear" else change[kept],
        transfer=transfer,
    )


def _settled(
    gal: Floats, step_s: float, column: SoilColumn, source: PlacedPoint, method: ColumnMethod, downwards: bool
) -> tuple[_Shaking, LinearColumn, Floats, int, Floats]:
    """The passes, on a motion that is padded for as long as the softened column rings."""
    rows = column.thickness_m.size
    start = np.zeros((rows, 1))
    pad_s = _ringing_s(column, start, source, method)
    if method.frequency_dependence:  # properties that jump between frequencies spread a motion out
        doubled = 2 ** math.ceil(math.log2(2 * gal.size))
        pad_s = max(pad_s, (doubled - gal.size - 2.5) * step_s)
    elif method.method != "linear" and not downwards:
        # Strain is mostly of low frequencies, so these alone give a cheap start.
        rough = _Shaking.of(gal, step_s, pad_s, np.inf, rows).below(max(_ROUGH_HZ, 3 / column.period_s))
        start = (
            method.strain_ratio * _iterated(rough, column, source, method, start, tolerance=0.01)[1][:, None]
        )
        pad_s = _ringing_s(column, start, source, method)
    for _ in range(2):
        shaking = _Shaking.of(gal, step_s, pad_s, method.cut_off_hz if downwards else np.inf, rows)
        with np.errstate(all="ignore"):
            linear, peak_strain, passes, change = _iterated(shaking, column, source, method, start)
        if method.method == "linear":
            break
        needed_s = _ringing_s(column, method.strain_ratio * peak_strain[:, None], source, method)
        if needed_s < 1.2 * pad_s:
            break
        pad_s = needed_s
    return shaking, linear, peak_strain, passes, change


def _iterated(
    shaking: _Shaking,
    column: SoilColumn,
    source: PlacedPoint,
    method: ColumnMethod,
    effective: Floats,
    tolerance: float = TOLERANCE,
) -> tuple[LinearColumn, Floats, int, Floats]:
    """From these strains: the last pass's column, peak strains and number, and what another would change."""
    downwards = column.boundary(source) < column.reported
    g_ratio, damping = column.softened(effective)
    history: list[tuple[Floats, Floats]] = []
    for passes in range(1, method.most_passes + 1):
        linear = LinearColumn.of(column, g_ratio, damping, method.complex_modulus, source)
        strains = linear.strains(shaking.frequency_hz, shaking.transform)
        peaks = shaking.peaks(strains)
        if downwards and not peaks.max() < 1:
            raise InputError(blown_up(method))
        if method.method == "linear":
            return linear, peaks, 1, np.zeros(peaks.size)
        found = method.strain_ratio * peaks[:, None]
        if method.frequency_dependence:
            share, found = SHARES[method.frequency_dependence], np.repeat(found, strains.shape[1], axis=1)
            for row, transform in zip(found, strains, strict=True):
                row *= share(shaking.frequency_hz, abs(transform).astype(np.float64))
        del strains
        new = column.softened(found)
        change = np.maximum(_change(g_ratio, new[0]), _change(damping, new[1]))
        g_ratio, damping = new
        if change.max() < tolerance:
            break
        # Going down, there is an unstable solution too, which only plain passes are sure to avoid.
        if effective.any() and not (method.frequency_dependence or downwards):
            found = _mixed(history, effective, found)
            g_ratio, damping = column.softened(found)
        effective = found[:, :1].copy()
        if passes < method.most_passes:
            del linear, found, new
    return linear, peaks, passes, change


def _change(old: Floats, new: Floats) -> Floats:
    change = new - old
    np.abs(change, out=change)
    change /= np.maximum(new, 1e-6)
    return change.max(axis=1)


def _mixed(history: list[tuple[Floats, Floats]], used: Floats, found: Floats) -> Floats:
    """Anderson's mixing of ln γ: the blend of recent passes whose residual is least."""
    logs = np.log(np.maximum(found[:, 0], 1e-20))
    residual = logs - np.log(np.maximum(used[:, 0], 1e-20))
    if history and residual @ residual > history[-1][1] @ history[-1][1]:
        history.clear()
    history.append((logs, residual))
    del history[: -_MIXED - 1]
    if len(history) == 1:
        return found
    steps, changes = np.diff(history, axis=0).transpose(1, 2, 0)
    correction = steps @ np.linalg.lstsq(changes, residual, rcond=1e-8)[0]
    return np.exp(logs - correction / max(1, 2 * abs(correction).max()))[:, None]


def _ringing_s(column: SoilColumn, strain: Floats, source: PlacedPoint, method: ColumnMethod) -> float:
    """How long the column takes to come to rest. A resonance's group delay is its time constant."""
    g_ratio, damping = column.softened(strain)
    above = slice(column.boundary(source))
    times_s = column.thickness_m / (column.vs_m_s * np.sqrt(g_ratio[:, 0]))[:-1]
    period_s, constant_s = 4 * times_s.sum(), 0.0
    if column.boundary(source):
        hz = np.linspace(0, 8 / period_s, 1024)
        [gain] = LinearColumn.of(column, g_ratio, damping, method.complex_modulus, source).motions(
            hz, [SURFACE]
        )
        constant_s = -np.angle(gain[1:] * gain[:-1].conj()).min() / (2 * np.pi * hz[1])
    if column.boundary(source) and source.wave_type == "within":  # nothing radiates, and peaks may be sharper
        mean_damping = np.average(damping[above, 0], weights=times_s[above])
        if mean_damping < 1e-4:
            raise InputError(
                "With a within input nothing leaves the column, and with no damping it would ring for ever. "
                "Give the soil some damping at small strain, such as 0.02, or make the input an outcrop."
            )
        constant_s = max(constant_s, 4 * times_s[above].sum() / (2 * np.pi * mean_damping))
    return _DECAYS * constant_s + 4 * period_s + 2


def _by_depth(shaking: _Shaking, linear: LinearColumn) -> tuple[Floats, Floats]:
    """Peak acceleration at each boundary, and peak displacement from the lowest."""
    column = linear.column
    points = [PlacedPoint(depth_m, "within") for depth_m in column.boundaries_m[: column.reported + 1]]
    rows, peaks = max(2 * _AT_ONCE // shaking.length, 1), []
    for start in range(0, len(points), rows):
        gains = linear.motions(shaking.frequency_hz, [*points[start : start + rows], points[-1]])
        gains *= shaking.transform
        apart = (gains[:-1] - gains[-1]) * shaking.to_displacement
        peaks.append([shaking.peaks(x.astype(np.complex64)) for x in (gains[:-1], apart)])
    acceleration_gal, displacement_cm = np.concatenate(peaks, axis=1)
    return acceleration_gal, displacement_cm


def blown_up(method: ColumnMethod) -> str:
    other = "" if method.frequency_dependence else ", or use frequency_dependence: sugito"
    return (
        "The deconvolution blows up: the column damps high frequencies so much that no motion below it gives "
        f"this one. Lower cut_off_hz from {method.cut_off_hz:g}{other * (method.method != 'linear')}."
    )
