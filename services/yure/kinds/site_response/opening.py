"""The column as it was filled in, and the motions that came out of it."""

from yure.figures.words import listed
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared import openings
from yure.kinds.shared.openings import larger_horizontal, span
from yure.kinds.shared.soil import load_profile
from yure.kinds.site_response.figures import place_name
from yure.language import _


def opening(view: StepView) -> Opening:
    parameters, items = view.parameters, view.items
    inputs = dict.fromkeys(place_name(item.input_depth_m, item.input_wave_type) for item in items)
    outputs = dict.fromkeys(place_name(item.depth_m, item.wave_type) for item in items)
    assumed = {"input": listed(*list(inputs)[:4]), "outputs": listed(*list(outputs)[:4])}
    hidden = [] if parameters.variation else ["seed", "realisations"]
    hidden += [] if any(item.largest_gain for item in items) else ["cut_off_hz"]
    motions = openings.each_motion(
        items,
        {
            _("Input PGA (gal)"): lambda own: span(larger_horizontal(i.input_pga_gal) for i in own),
            _("Peak strain (%)"): lambda own: span((100 * i.largest_strain for i in own), "{:.2g}".format),
        },
    )
    station = parameters.profile == "station"
    profiles = [] if station else [load_profile(parameters.profile, parameters.water_table_m, view.store)]
    return Opening(
        assumed=assumed | dict.fromkeys(hidden),
        spelt_out={"profile": openings.profile_text(profiles[0])} if profiles else {},
        derived=[openings.materials(profiles)] if profiles else [],
        findings=[motions],
        cautions=[openings.soil_caution()],
    )
