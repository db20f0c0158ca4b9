"""A chain of masses joined by Iwan's springs, stepped through time by central differences.

Elastoplastic springs in parallel give Masing's hysteresis on any backbone. In displacements relative to the
input a(t), which is then never integrated: M u″ + (α M + β K₀) u′ + f(u) = −M a(t).
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.compiled import kernel
from yure.errors import InputError
from yure.record import Floats
from yure.site.curves import Curve
from yure.site.response.column import ColumnMethod, ColumnResponse, PlacedPoint, SoilColumn

_YIELDS = np.logspace(-3, 2, 101)  # times the reference strain; five to a decade would be 13% out
_LONGEST_STEP_S = 0.0005
_MOST_UPDATES = 2e10  # sublayers times steps: several minutes


def time_response(
    gal: Floats,
    step_s: float,
    column: SoilColumn,
    source: PlacedPoint,
    outputs: Sequence[PlacedPoint],
    method: ColumnMethod,
) -> ColumnResponse:
    """Method `nonlinear`. Under an outcrop input the base has a dashpot; under a within input it is held."""
    count = column.reported
    if column.boundary(source) < count:
        raise InputError("Method nonlinear cannot carry a motion downwards. Use equivalent_linear.")
    if source.wave_type == "within" and not method.viscous_damping:
        raise InputError(
            "With a within input nothing leaves the column, and with no damping it would ring for ever. "
            "Give viscous_damping, such as 0.02, or make the input an outcrop."
        )
    thickness, vs, density = column.thickness_m[:count], column.vs_m_s[:count], column.density_t_m3[:count]
    modulus = density * vs**2
    yields, stiffness = np.empty((2, count + 2, _YIELDS.size))
    for curve, rows in column.curves.items():
        yields[rows], stiffness[rows] = _springs(curve)
    in_rock = np.flatnonzero(column.layer_of == len(column.profile.layers) - 1)
    yields[in_rock], stiffness[in_rock] = np.inf, 1 / _YIELDS.size
    yields, stiffness = yields[:count], stiffness[:count] * modulus[:, None]

    lowest = 2 * np.pi / column.period_s  # Rayleigh's damping is right at this and at five times this
    alpha, beta = method.viscous_damping * lowest * 5 / 3, method.viscous_damping / (3 * lowest)
    highest = (2 * vs / thickness).max()
    viscous = beta * highest / 2
    stable_s = 2 / highest * (math.hypot(1, viscous) - viscous)
    substeps = math.ceil(step_s / min(_LONGEST_STEP_S, 0.9 * stable_s) - 1e-9)
    rest_s = column.period_s * min(4 if source.wave_type == "outcrop" else 0.8 / method.viscous_damping, 100)
    padded = np.r_[gal / 100, np.zeros(int((rest_s + 2) / step_s))]
    if padded.size * substeps * count > _MOST_UPDATES:
        thinnest = column.profile.named(column.layer_of[(vs / thickness).argmax()])
        raise InputError(
            f"A sublayer in {thinnest} is so thin that it needs a step of {stable_s:.2g} s, too short for "
            "this record. Merge thin layers, use fewer sublayers, or trim the record."
        )
    mass = np.convolve(density * thickness, [0.5, 0.5])
    impedance = column.density_t_m3 * column.vs_m_s
    drag = alpha * mass
    drag[-1] += impedance[count]
    places = [column.boundary(point) for point in outputs]
    series, peaks = _stepped(
        padded,
        step_s / substeps,
        substeps,
        thickness,
        mass,
        drag,
        beta * modulus,
        yields,
        stiffness,
        source.wave_type == "within",
        np.array(places),
    )
    made, relative_cm = 100 * series[0], 100 * series[1]
    for row, (point, place) in enumerate(zip(outputs, places, strict=True)):
        if point.wave_type == "outcrop" and place:
            if point != source:
                raise InputError(
                    f"Method nonlinear has no outcrop motion at {point.depth_m:.4g} m, since its waves "
                    "cannot be told apart. Ask for the within motion."
                )
            made[row], relative_cm[row] = 100 * padded, 0
    strain, stress = peaks[0, :-1], peaks[1, :-1]
    settled = max(int(column.period_s / step_s), 1)
    return ColumnResponse(
        gal=made,
        relative_cm=relative_cm,
        peak_strain=strain,
        peak_stress_kpa=stress,
        g_ratio=np.divide(stress, modulus * strain, out=np.ones(count), where=strain > 0),
        damping=None,
        peak_acceleration_gal=100 * peaks[2],
        peak_displacement_cm=100 * peaks[3],
        strength_kpa=(stiffness * yields).sum(axis=1),
        permanent_cm=relative_cm[:, -settled:].mean(axis=1),
    )


def _springs(curve: Curve) -> tuple[Floats, Floats]:
    """Yield strains, and stiffnesses as shares of G₀, that follow the backbone τ = G(γ) γ by its chords."""
    if curve.reference_strain == np.inf:
        return np.full(_YIELDS.size, np.inf), np.full(_YIELDS.size, 1 / _YIELDS.size)
    strain = curve.reference_strain * _YIELDS
    stress = np.maximum.accumulate(strain * curve(strain)[0])
    slopes = np.diff(stress, prepend=0) / np.diff(strain, prepend=0)
    # Springs can only soften. A table's kinks are smoothed over, and its flat end does not stiffen again.
    slopes[strain > getattr(curve, "last_strain", np.inf)] = 0
    slopes = scipy.optimize.isotonic_regression(
        slopes, weights=np.diff(strain, prepend=0), increasing=False
    ).x
    return strain, -np.diff(slopes, append=0)


@kernel
def _stepped(
    ground: Floats,
    step: float,
    substeps: int,
    thickness: Floats,
    mass: Floats,
    drag: Floats,
    viscosity: Floats,
    yields: Floats,
    stiffness: Floats,
    base_is_held: bool,
    places: NDArray[np.intp],
) -> tuple[Floats, Floats]:
    """Absolute acceleration and relative displacement at `places`, and the peaks at all depths.

    Those are of strain, stress, acceleration and displacement from the base. Units are m, s, t and kPa.
    """
    count = len(thickness)
    series, peaks = np.zeros((2, len(places), len(ground))), np.zeros((4, count + 1))
    u, v, a = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)  # v is half a step behind
    strain, stress, force = np.zeros(count), np.zeros(count), np.zeros(count + 2)
    stretch = np.zeros(yields.shape)
    mobility = 1 / (mass + 0.5 * step * drag)
    if base_is_held:
        mobility[count] = 0
    per_metre = 1 / thickness
    for sample in range(len(ground)):
        slope = (ground[min(sample + 1, len(ground) - 1)] - ground[sample]) / substeps
        for substep in range(substeps):
            shaking = ground[sample] + slope * substep
            for i in range(count):
                moved = (v[i] - v[i + 1]) * per_metre[i] * step
                total = 0.0
                for j in range(yields.shape[1]):
                    now, limit = stretch[i, j] + moved, yields[i, j]
                    now = now if now < limit else limit
                    now = now if now > -limit else -limit
                    stretch[i, j] = now
                    total += stiffness[i, j] * now
                strain[i] += moved
                stress[i] = total
                force[i + 1] = total + viscosity[i] * moved / step
            for i in range(count + 1):
                a[i] = (force[i] - force[i + 1] - drag[i] * v[i] - mass[i] * shaking) * mobility[i]
            if substep == 0:
                for i in range(count):
                    peaks[0, i], peaks[1, i] = (
                        max(peaks[0, i], abs(strain[i])),
                        max(peaks[1, i], abs(stress[i])),
                    )
                for i in range(count + 1):
                    peaks[2, i] = max(peaks[2, i], abs(a[i] + shaking))
                    peaks[3, i] = max(peaks[3, i], abs(u[i] - u[count]))
                for row in range(len(places)):
                    series[0, row, sample], series[1, row, sample] = a[places[row]] + shaking, u[places[row]]
            for i in range(count + 1):
                v[i] += step * a[i]
                u[i] += step * v[i]
    return series, peaks
