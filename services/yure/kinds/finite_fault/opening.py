"""The source that the recipe gave, and the motions beside a published model."""

from typing import Any

from yure.attenuation.published.inputs import USUAL
from yure.figures.sets import fit_figure
from yure.figures.words import listed
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import DEFAULT_MARK, Opening
from yure.kinds.shared.openings import beside_model_finding, by_site, span
from yure.language import _


def opening(view: StepView) -> Opening:
    parameters, summary, items = view.parameters, view.summary, view.items
    source, fault = parameters.source(), summary.fault
    generic = not (parameters.amplification or parameters.greens_function) and any(i.vs30_m_s for i in items)
    assumed: dict[str, Any] = {
        "moment_magnitude": round(summary.moment_magnitude, 2),
        "rupture_speed_km_s": source.speed_km_s,
        "medium": parameters.medium.model_copy(update=vars(source.medium)),
        "fill_spectrum": True,
        "vs30_m_s": USUAL["vs30_m_s"] if generic else None,
        "d1400_m": USUAL["d1400_m"] if generic else None,
    }
    size = _(
        "{length_km:.3g} × {width_km:.3g} km, centre at a depth of {centre_depth_km:.3g} km, "
        "strike {strike_deg:g}°, dip {dip_deg:g}°",
        **fault,
    )
    patches = [patch for patch in summary.patches if patch.name != "Background"]
    strong = listed(
        len(patches),
        f"{span(patch.area_km2 for patch in patches)} km²",
        f"{span(patch.stress_mpa for patch in patches)} MPa",
    )
    derived = [
        (_("Fault"), size + DEFAULT_MARK * (not parameters.fault)),
        (
            _("Patches") if parameters.patches else _("Asperities"),
            strong + DEFAULT_MARK * (not parameters.patches),
        ),
    ]
    if not parameters.hypocentre:
        derived.append(
            (
                _("Where rupture starts"),
                _("three quarters of the way down, and at random along strike") + DEFAULT_MARK,
            )
        )
    if parameters.distance_km is not None and parameters.azimuth_deg is None:
        derived.append(
            (_("Site"), _("in another direction from the fault in each realisation") + DEFAULT_MARK)
        )
    nearest = min(items, key=lambda item: item.rupture_distance_km)
    own, model = [item.spectrum.motion_gal for item in items if item.site == nearest.site], nearest.spectrum
    name = _("Morikawa and Fujiwara's median")
    return Opening(
        assumed=assumed,
        derived=derived,
        cautions=[
            _(
                "The fault recipe and Morikawa and Fujiwara's model were programmed from secondary sources. "
                "Each realisation is one random rupture, so judge the set and not one motion."
            )
        ],
        findings=[by_site(items, "rupture_distance_km"), beside_model_finding([i.spectrum for i in items])],
        fit_figure=fit_figure(model.periods_s, own, model.model_gal, "sa", reference=name, of=nearest.site),
    )
