"""The data with the fit, its band and the code's formulas; and the residuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.attenuation import JRA_1990, AttenuationModel, Measure, Relation
from yure.figures.residuals import cloud, column, plottable_km, residual_figures
from yure.figures.style import (
    COLOURS,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    Figure,
    axis,
    band,
    figure,
    legend_below,
    line,
)
from yure.figures.words import ground_class_name, listed, word
from yure.kinds.core.kind import StepView
from yure.language import _
from yure.table import Table

_CLASS_COLOURS = {1: GREEN, 2: ORANGE, 3: PURPLE}


def figures(view: StepView) -> list[Figure]:
    item = view.items[0]
    model, table = (
        AttenuationModel.from_model(view.store.model(item.model_id)),
        view.store.table(item.table_id),
    )
    relation = model.relations[0]
    plain = set(relation.form.variables) == {"magnitude", "distance_km"}
    drawn = [_against_distance(model, table, item) if plain else _against_predicted(relation, table, item)]
    drawn += residual_figures(table, item, _("Fit") + item.residuals.column_suffix)
    spectral = [i for i in view.items if i.model_id == item.model_id and i.period_s and not i.ground_class]
    if len(spectral) > 1:
        drawn.append(_scatter_by_period(sorted(spectral, key=lambda i: i.period_s)))
    return drawn


def _title(measure: Measure) -> str:
    direction = measure.unit and word(measure.direction)
    title = listed(word(measure.name), direction, measure.period_s and f"{measure.period_s:g} s")
    return title[0].upper() + title[1:]


def _axis(measure: Measure, title: str) -> dict[str, Any]:
    return axis(title + (f" ({measure.unit})" if measure.unit else ""), log=measure.logarithmic)


def _against_distance(model: AttenuationModel, table: Table, item: Any) -> Figure:
    """Each observation is moved to one magnitude along the fit, so that a single curve serves them all."""
    relation, measure = model.relations[0], model.relations[0].measure
    residual = column(table, f"residual{item.residuals.column_suffix}")
    used = np.isfinite(residual)
    magnitudes, distance_km = (
        column(table, "magnitude")[used],
        plottable_km(column(table, "distance_km")[used]),
    )
    magnitude = round(float(np.median(magnitudes)), 1)
    median = relation.predict({"magnitude": magnitude, "distance_km": distance_km}).median
    moved = measure.from_scale(measure.to_scale(median) + residual[used])
    km = np.geomspace(0.9 * distance_km.min(), 1.1 * distance_km.max(), 80)
    scenario: dict[str, Any] = {"magnitude": magnitude, "distance_km": km}
    fit = relation.predict(scenario, probability=item.band.probability)
    assert fit.lower is not None and fit.upper is not None
    scaled = _("Observed, scaled to M {magnitude:g}", magnitude=magnitude)
    traces = [
        band(km, fit.lower, fit.upper, _("{share:.0%} band", share=item.band.probability)),
        cloud(distance_km, moved, scaled if np.ptp(magnitudes) else _("Observed")),
        line(km, fit.median, _("Fit"), INK, 2.5),
    ]
    for other in model.relations[1:]:
        if other.ground_class and other.measure == measure:
            traces.append(
                line(
                    km,
                    other.predict(scenario).median,
                    listed(_("Fit"), ground_class_name(other.ground_class)),
                    _CLASS_COLOURS[other.ground_class],
                    2,
                )
            )
    for score in item.code_comparison:
        [code] = JRA_1990.select(measure.name, direction=measure.direction, ground_class=score.ground_class)
        traces.append(
            line(
                km,
                code.predict(scenario).median,
                listed(_("JRA 1990"), ground_class_name(score.ground_class)),
                _CLASS_COLOURS[score.ground_class],
                dash="dash",
            )
        )
    x, y = (
        axis(_("Distance (km)"), log=True),
        _axis(measure, measure.name.upper() if len(measure.name) < 4 else _("Value")),
    )
    return figure(listed(_title(measure), f"M {magnitude:g}"), traces, x, y, legend=legend_below())


def _against_predicted(relation: Relation, table: Table, item: Any) -> Figure:
    measure, suffix = relation.measure, item.residuals.column_suffix
    observed = column(table, f"observed{suffix}")
    predicted = measure.from_scale(measure.to_scale(observed) - column(table, f"residual{suffix}"))
    ends = [np.nanmin([observed, predicted]), np.nanmax([observed, predicted])]
    traces = [cloud(predicted, observed, _("Observations")), line(ends, ends, _("Equal"), GREY)]
    return figure(
        _title(measure),
        traces,
        _axis(measure, _("Predicted")),
        _axis(measure, _("Observed")),
        legend=legend_below(),
    )


def _scatter_by_period(items: Sequence[Any]) -> Figure:
    names = {
        "sigma": _("Total σ"),
        "tau": _("Between events τ"),
        "phi_s2s": _("Between stations φ_S2S"),
        "phi": _("Remaining φ"),
    }
    traces = [
        line([i.period_s for i in items], [getattr(i, field) for i in items], name, colour, 2)
        | {"mode": "lines+markers"}
        for (field, name), colour in zip(names.items(), COLOURS, strict=False)
        if getattr(items[0], field) is not None
    ]
    y = axis(_("Standard deviation (log10)"), rangemode="tozero")
    return figure(_("Scatter by period"), traces, axis(_("Period (s)"), log=True), y, legend=legend_below())
