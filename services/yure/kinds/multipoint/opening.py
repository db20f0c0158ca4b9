"""The supports with their ground, their motions, and how far they move apart."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pydantic import TypeAdapter

from yure.figures.words import listed, target_name, word
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Finding, Opening
from yure.kinds.multipoint.figures import which_run
from yure.kinds.multipoint.layout import support_layout
from yure.kinds.multipoint.parameters import Multipoint
from yure.kinds.multipoint.parts import CoherencyChoice, EnvelopeShape
from yure.kinds.multipoint.results import RelativeDisplacement, SupportItem
from yure.kinds.shared import openings
from yure.kinds.shared.openings import figure_text, ratio_span, span
from yure.kinds.shared.soil import MethodParameters
from yure.language import _
from yure.multipoint.grounds import SingleLayer
from yure.multipoint.supports import Support, SupportLayout
from yure.site.profile import SoilProfile

_MOST_SUPPORTS = 10


def opening(view: StepView) -> Opening:
    parameters, layout = view.parameters, support_layout(view.parameters, view.store)
    profiles = [one.ground for one in layout.supports if isinstance(one.ground, SoilProfile)]
    lines = [_support_text(one) for one in layout.supports[:_MOST_SUPPORTS]]
    if rest := len(layout.supports) - len(lines):
        lines.append(_("and {count} more", count=rest))
    cautions = [openings.soil_caution()] * bool(profiles)
    if coherency_name(parameters) == "rounded" and len(layout.supports) > 1:
        cautions.append(
            _(
                "The coherency is yure's own rounded form of Harichandran and Vanmarcke's model. It was not "
                "fitted to this site, and the relative displacements depend on it."
            )
        )
    return Opening(
        assumed=_assumed(view, layout),
        spelt_out={"supports": lines} | ({"method": _("conditional simulation")} if parameters.given else {}),
        derived=[openings.materials(profiles)] if profiles else [],
        findings=[_motions(view.items), *_fits(view), *_displacements(view.summary)],
        cautions=cautions,
    )


def coherency_name(parameters: Multipoint) -> str | None:
    """None for a fitted one."""
    if parameters.coherency:
        return getattr(parameters.coherency, "model", None)
    return "harichandran_vanmarcke" if parameters.method == "ar" else "rounded"


def _assumed(view: StepView, layout: SupportLayout) -> dict[str, Any]:
    parameters, summary, first = view.parameters, view.summary, view.items[0]
    targets = [one.target for one in layout.supports if one.target]
    assumed: dict[str, Any] = {
        "apparent_velocity_m_s": summary.apparent_velocity_m_s,
        "propagation_azimuth_deg": summary.propagation_azimuth_deg,
        "components": list(first.pga_gal),
        "site_response": MethodParameters() if parameters.has_columns else None,
        "period_range_s": targets[0].range_s if targets else None,
    }
    if (name := coherency_name(parameters)) and not parameters.coherency:
        assumed["coherency"] = TypeAdapter(CoherencyChoice).validate_python({"model": name})
    if parameters.given:
        return assumed | {"envelope": None, "given_on": "surface", "coherent_below_hz": 0.05}
    duration_s = parameters.sample_count * parameters.step_s
    if parameters.envelope == "default":
        assumed["envelope"] = EnvelopeShape(rise_s=0.1 * duration_s, strong_s=0.3 * duration_s)
    if parameters.spectrum == "clough_penzien":
        assumed["ground_damping"] = 0.6
    return assumed | {
        "duration_s": duration_s,
        "time_step_s": parameters.step_s,
        "vertical_ratio": parameters.vertical_share if "ud" in first.pga_gal else None,
        "spectrum": None if targets or parameters.spectrum_from else "goto_kameda",
        "given_on": ("bedrock" if targets[0].on_bedrock else "surface") if targets else None,
    }


def _support_text(support: Support) -> str:
    place = _("east {east:g} m, north {north:g} m", east=support.east_m, north=support.north_m)
    if isinstance(ground := support.ground, SingleLayer):
        under = _(
            "one layer of {hz:.3g} Hz that amplifies by {peak:.3g}",
            hz=ground.predominant_frequency_hz,
            peak=ground.amplification or 2.8,
        )
    else:
        under = openings.profile_text(ground) if ground else _("no ground of its own")
    target = support.target and _("target: {name}", name=target_name(support.target.spectrum.name))
    return f"{support.name} ({place}): {listed(under, target)}"


def _motions(items: Sequence[SupportItem]) -> Finding:
    supports: dict[str, list[SupportItem]] = {}
    for item in items:
        supports.setdefault(item.support, []).append(item)
    more: dict[str, Callable[[Sequence[Any]], str]] = {
        _("Spectrum over the given motion's"): lambda own: ratio_span(
            x for i in own for x in i.psa_over_given or ()
        ),
        _("Peak strain (%)"): lambda own: span(
            (i.largest_strain and 100 * i.largest_strain for i in own), "{:.2g}".format
        ),
    }
    return openings.motions_finding(list(supports.items()), _("Support"), more, _MOST_SUPPORTS)


def _fits(view: StepView) -> Iterator[Finding]:
    if matched := [item for item in view.items if item.within_tolerance is not None]:
        missed = sum(not item.within_tolerance for item in matched)
        text = _(
            "{within} of {count} matched support motions are within tolerance. "
            "The worst is {misfit:.1%} from its target.",
            within=len(matched) - missed,
            count=len(matched),
            misfit=max(item.worst_misfit for item in matched),
        )
        yield Finding("fit", text, failed=bool(missed))
    free = [item for item in view.items if item.psa_over_given and item.within_tolerance is None]
    if ratios := [
        ratio for item in free if not item.given or item.largest_strain for ratio in item.psa_over_given
    ]:
        text = _(
            "Supports with no target of their own are not matched. Over 0.1–5 s, their spectra are {ratios} "
            "times the given motion's.",
            ratios=ratio_span(ratios),
        )
        yield Finding("fit", text)


def _displacements(summary: Any) -> Iterator[Finding]:
    def row(name: str, pair: RelativeDisplacement) -> list[str]:
        passage = "" if pair.wave_passage_cm is None else figure_text(pair.wave_passage_cm)
        cm = figure_text(pair.largest_cm), figure_text(pair.mean_cm)
        return [name, word(pair.component), *cm, passage, which_run(pair.wave, pair.realisation)]

    pairs: dict[tuple[str, str], RelativeDisplacement] = {}
    for pair in summary.neighbours:
        pairs[pair.supports] = max(pairs.get(pair.supports, pair), pair, key=lambda one: one.largest_cm)
    if not pairs:
        return
    largest = sorted(pairs.values(), key=lambda one: -one.largest_cm)[:_MOST_SUPPORTS]
    rows = [row("–".join(pair.supports), pair) for pair in pairs.values() if pair in largest]
    widest = max(summary.relative_displacement, key=lambda one: one.largest_cm)
    rows.append(row(_("Any two: {pair}", pair="–".join(widest.supports)), widest))
    header = [
        _("Supports"),
        _("Component"),
        _("Largest (cm)"),
        _("Mean of peaks (cm)"),
        _("Wave passage alone (cm)"),
        _("Largest in"),
    ]
    text = _("Peaks between neighbouring supports, in the component that has the largest.")
    if len(pairs) > len(largest):
        text += " " + _(
            "These are the largest {shown} of {count} pairs.", shown=len(largest), count=len(pairs)
        )
    yield Finding("displacement", text, header, rows)
