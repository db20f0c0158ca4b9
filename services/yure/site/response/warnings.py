"""What is doubtful about a column's response, with the layer where it is."""

from collections.abc import Iterator, Mapping

import numpy as np

from yure.record import Header
from yure.site.profile import SoilProfile
from yure.site.response.column import ColumnMethod, ColumnResponse, PlacedPoint, SoilColumn
from yure.site.response.equivalent_linear import TOLERANCE

DOUBTFUL_STRAIN, OUTSIDE_STRAIN = 0.004, 0.01  # of the equivalent-linear method
FAILING_STRAIN = 0.05  # of the nonlinear one
LEAST_LINEAR_G_RATIO = 0.7
_GATHERED_STRAIN = 0.001  # below it, a jump between sublayers changes nothing


def response_warnings(
    name: str,
    column: SoilColumn,
    responses: Mapping[str, ColumnResponse],
    method: ColumnMethod,
    with_figures: bool = True,
) -> Iterator[str]:
    """Each doubt once, where it is greatest. Without figures, one cause reads alike for many motions."""
    strain = np.max([one.peak_strain for one in responses.values()], axis=0)
    layers = [column.profile.layers[index] for index in column.layer_of[: strain.size]]

    def place(row: int) -> str:
        depth = f"at {column.boundaries_m[row : row + 2].mean():.3g} m, " * with_figures
        return f"{depth}in {column.profile.named(column.layer_of[row])}"

    def reached(row: int, limit: float | None = None) -> str:
        size = (
            f"by {strain[row]:.2%} " if with_figures else f"by over {100 * limit:g}% " if limit else "most "
        )
        return f"{name} strains the soil {size}{place(row)}"

    changes = [one.change for one in responses.values() if one.change is not None]
    if changes and (change := np.max(changes, axis=0)).max() >= TOLERANCE:
        size = f"by {change.max():.2%} " * with_figures
        yield (
            f"{name} did not converge in {method.most_passes} passes: another would change the soil "
            f"{size}{place(change.argmax())}. Raise most_passes, or use method: nonlinear."
        )
    yielding = strain * [layer.curve.reference_strain < np.inf for layer in layers]
    row = int(yielding.argmax())
    if method.method == "linear":
        g_ratio = column.softened(method.strain_ratio * np.resize(strain, (column.thickness_m.size, 1)))[0]
        if g_ratio[row := int(g_ratio[: strain.size].argmin()), 0] < LEAST_LINEAR_G_RATIO:
            yield (
                f"{reached(row)}, where it would lose over {1 - LEAST_LINEAR_G_RATIO:.0%} of its stiffness. "
                "That is beyond method linear: use equivalent_linear."
            )
        return
    if method.method == "nonlinear":
        if yielding[row] > FAILING_STRAIN:
            yield (
                f"{reached(row, FAILING_STRAIN)}: the soil fails there, and passes up only what its strength "
                "allows, so the motion above may be far too weak. Check that strength: it is G₀ γr."
            )
        return
    if any(one.downwards for one in responses.values()):
        if yielding[row] > DOUBTFUL_STRAIN:
            yield f"{reached(row, DOUBTFUL_STRAIN)}. A motion cannot be trusted down through such soil."
    elif yielding[row] > OUTSIDE_STRAIN:
        yield (
            f"{reached(row, OUTSIDE_STRAIN)}. That is outside the equivalent-linear method: use method: "
            "nonlinear."
        )
    elif yielding[row] > DOUBTFUL_STRAIN and not method.frequency_dependence:
        yield (
            f"{reached(row, DOUBTFUL_STRAIN)}. Above {DOUBTFUL_STRAIN:.1%} the equivalent-linear method "
            "makes short periods too weak: compare method: nonlinear, or frequency_dependence: kausel."
        )
    beside = [i for i in (row - 1, row + 1) if 0 <= i < strain.size]
    is_cut = any(layers[i] is layers[row] for i in beside)
    if is_cut and yielding[row] > max(_GATHERED_STRAIN, 2 * strain[beside].max()):
        yield (
            f"{reached(row)}, over twice as much as on either side. Strain gathers there as the layer is cut "
            "finer, so that value is uncertain; the motions are far less so."
        )
    beyond = method.strain_ratio * strain / [getattr(layer.curve, "last_strain", np.inf) for layer in layers]
    if beyond.max() > 1:
        yield f"{name} strains the soil beyond the end of its table {place(beyond.argmax())}. Extend it."


def profile_warnings(profile: SoilProfile, source: PlacedPoint) -> Iterator[str]:
    yield from profile.warnings
    guessed = [i for i, layer in enumerate(profile.layers) if layer.curve_is_guessed]
    if guessed:
        more = f" and {len(guessed) - 1} more" * (len(guessed) > 1)
        yield (
            f"No soil or curve is given for {profile.named(guessed[0])}{more}, so Darendeli's curves with a "
            "plasticity index of 15 were assumed."
        )
    rock = profile.layers[-1]
    if source.wave_type == "outcrop" and source.depth_m >= profile.depth_m and not rock.is_bedrock:
        yield (
            f"The half-space has a speed of {rock.vs_m_s:.3g} m/s, too soft for the bedrock that a design "
            "motion is given on. Carry the profile down to 300 m/s or more."
        )


def holds_soil(header: Header) -> str | None:
    """Why a motion is known to have soft ground in it already."""
    if header.ground_level == "surface":
        return "is a motion for the ground's surface"
    if header.origin != "generated" and header.sensor == "surface" and (header.station.ground_class or 1) > 1:
        return f"was recorded on ground of class {header.station.ground_class}"
    return None
