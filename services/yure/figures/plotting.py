"""Looking at a record, or at several together."""

import math
from collections.abc import Iterable
from itertools import chain, islice
from typing import Literal

from yure.errors import InputError, require_choice
from yure.figures import record_histories, record_spectra
from yure.figures.overlay import Direction, Overlay
from yure.figures.station_map import Measure, station_map
from yure.figures.style import Figure
from yure.language import _
from yure.measures.common import common_measures
from yure.record import Record
from yure.sensors import entry_of
from yure.targets.spectrum import TargetSpectrum

View = Literal[
    "acceleration", "velocity", "displacement", "orbit", "energy",
    "sa", "psa", "sv", "psv", "sd", "tripartite", "fourier", "map",
]  # fmt: skip
RESPONSE_VIEWS = ("sa", "psa", "sv", "psv", "sd", "tripartite")


def plot(
    records: Record | Iterable[Record],
    view: View = "acceleration",
    *,
    component: Direction | None = None,
    damping: float | None = None,
    target: TargetSpectrum | None = None,
    log: bool = True,
    span_s: tuple[float, float] = (0, math.inf),
    measure: Measure = "pga_gal",
) -> Figure:
    """The figure behind `yure.plot`, which describes the other arguments, as plain JSON.

    Of several records, one that cannot be drawn is named under the title, with the reason.

    Args:
        records: They are read one at a time, so a generator spares memory.
        log: False gives a spectrum a linear vertical axis.
        span_s: The stretch of a time history to show. Long ones are thinned, keeping their peaks.
        measure: What colours the stations on a map: a field of `common_measures`.
    """
    require_choice("view", view, View)
    if component is not None:
        require_choice("component", component, Direction)
    if (target is not None or damping is not None) and view not in RESPONSE_VIEWS:
        raise InputError(f"damping and target apply to the views {', '.join(RESPONSE_VIEWS)}, not {view}.")
    if not isinstance(target, TargetSpectrum | None):
        raise InputError("target is a TargetSpectrum, such as yure.matching.notification1461(level=2).")
    overlay = _overlay(records, component)
    match view:
        case "acceleration" | "velocity" | "displacement":
            return record_histories.histories(overlay, view, span_s)
        case "orbit":
            return record_histories.orbits(overlay)
        case "energy":
            return record_histories.energy(overlay)
        case "fourier":
            return record_spectra.fourier(overlay, log)
        case "map":
            require_choice("measure", measure, Measure)
            return station_map(
                [(entry_of(r), getattr(common_measures(r), measure)) for r in overlay.records], measure
            )
    if damping is None:
        damping = target.damping if target else 0.05
    return record_spectra.response(overlay, view, damping, target, log)


def _overlay(records: Record | Iterable[Record], component: Direction | None) -> Overlay:
    rest = map(_checked, records if isinstance(records, Iterable) else [records])
    first = list(islice(rest, 2))
    if not first:
        raise InputError(_("There is no record to plot."))
    if len(first) == 1:
        return Overlay(first, component, first[0])
    return Overlay(chain(first, rest), component or "geometric_mean")


def _checked(record: object) -> Record:
    if not isinstance(record, Record):
        raise InputError(f"plot takes records, not a {type(record).__name__}.")
    return record
