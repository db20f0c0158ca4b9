"""A fitted model of group delay against its data and against the published one."""

import numpy as np

from yure.figures.delays import Curve, delays_by_band, spread_against_mean
from yure.figures.residuals import column
from yure.figures.style import (
    BLUE,
    GREY,
    VERMILION,
    Figure,
    axis,
    figure,
    legend_below,
    line,
    markers,
    text,
)
from yure.kinds.core.kind import StepView
from yure.language import _
from yure.phase import NAKAO, GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ

_SYMBOLS = {
    "magnitude": "M",
    "distance": "X",
    "depth": "D",
    "log_distance": "log X",
    "distance_squared": "X²",
    "magnitude_distance": "M·X",
}


def figures(view: StepView) -> list[Figure]:
    item = view.items[0]
    table, relation = (
        view.store.table(item.table_id),
        GroupDelayModel.from_model(view.store.model(item.model_id)).relation(),
    )
    scenarios = np.nan_to_num([column(table, name) for name in ("magnitude", "distance_km", "depth_km")])
    mean_s = column(table, "mean_s")
    m, x, d = scenarios[:, :, None]
    fitted_s = relation.mean_s(m, x, d, BAND_CENTRES_HZ).mean(axis=1)
    ends = [0, max(mean_s.max(), fitted_s.max())]
    traces = [markers(mean_s, fitted_s, _("Horizontal components")), line(ends, ends, _("Equal"), GREY)]
    drawn = [
        figure(
            _("Mean delay, 0.2-10 Hz"),
            traces,
            axis(_("Measured (s)")),
            axis(_("Model (s)")),
            legend=legend_below(),
        ),
        spread_against_mean(mean_s, column(table, "std_s"), item.spread),
    ]

    magnitude, distance_km, depth_km = np.median(scenarios, axis=1)
    curves: list[Curve] = []
    for name, colour, each in (
        (_("Fit"), BLUE, relation),
        (_("Nakao and others"), VERMILION, NAKAO.relation()),
    ):
        band_s = each.mean_s(magnitude, distance_km, depth_km, BAND_CENTRES_HZ)
        curves.append(
            (name, colour, band_s.tolist(), (each.spread.alpha * band_s + each.spread.beta_s).tolist())
        )
    drawn.append(
        delays_by_band(
            _("The model at M {magnitude:.1f} and {km:.0f} km", magnitude=magnitude, km=distance_km), curves
        )
    )

    if best := [form for form in item.mean_forms if form.aic is not None][:10][::-1]:
        names = [
            text(", ".join(_SYMBOLS[term] for term in form.coefficients if term in _SYMBOLS)) for form in best
        ]
        points = markers([form.aic - best[-1].aic for form in best], [], size=9) | {
            "y": names,
            "mode": "markers+text",
            "text": [f"  r = {form.correlation or 0:.3f}" for form in best],
            "textposition": "middle right",
        }
        widest = max(best[0].aic - best[-1].aic, 1)
        x = axis(_("AIC above the best"), range=[-0.05 * widest, 1.2 * widest])
        drawn.append(figure(_("The best forms of the mean"), [points], x, axis("", type="category")))
    return drawn
