"""Records as Plotly's own figures, which a notebook shows and a user can change."""

from collections.abc import Iterable

from plotly import graph_objects

from yure.figures import plotting
from yure.figures.overlay import Direction
from yure.language import Language, in_language
from yure.record import Record
from yure.targets.spectrum import TargetSpectrum


def plot(
    records: Record | Iterable[Record],
    view: plotting.View = "acceleration",
    *,
    component: Direction | None = None,
    damping: float | None = None,
    target: TargetSpectrum | None = None,
    language: Language = "en",
) -> graph_objects.Figure:
    """A Plotly figure of one record with its components apart, or of several records by name.

    The numbers are those of `measure_record`: a raw record loses its mean, and is integrated above 0.1 Hz.
    Long traces are thinned, keeping their peaks.

    Args:
        records: One or several.
        view: Against time: `acceleration`, `velocity`, `displacement`, or `energy` (the build-up of Arias
            intensity). Response spectra: `sa`, `psa`, `sv`, `psv`, `sd` or `tripartite`, with the arithmetic
            mean of several. Also `fourier`, the horizontal `orbit` of one record, and a `map` of stations.
        component: One, such as `ns` or `ud`; `each` horizontal; or both as one: `geometric_mean`, `rotd50`,
            `rotd100` or `larger`. Against time, those four take the horizontal with the larger peak.
            By default one record shows all its components, and several show `geometric_mean`.
        damping: Of response spectra, as a share of critical. By default the target's, or else 0.05.
        target: A spectrum to lay over response spectra, such as `yure.matching.jra2017(...)`.
        language: Of the titles: `en` or `ja`.
    """
    with in_language(language):
        drawn = plotting.plot(records, view, component=component, damping=damping, target=target)
    return graph_objects.Figure(drawn)
