"""What several kinds say on a report's first pages: their motions, the fit to a target, and the soil."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from yure.figures.words import listed, target_name, word
from yure.kinds.core.opening import Finding
from yure.language import _, ngettext
from yure.matching.match import TOLERANCE
from yure.site.curves import written_curve
from yure.site.profile import Layer, SoilProfile

MOST_ROWS = 6  # of more motions than this, one row gives the ranges
_SYMBOLS = {"reference_strain": "γr", "h_max": "h max", "h_min": "h min", "pi": "PI", "ocr": "OCR"}


def figure_text(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:#.{digits}g}"


def span(values: Iterable[float | None], write: Callable[[float], str] = figure_text) -> str:
    """From the least to the greatest."""
    known = [x for x in values if x is not None]
    return "–".join(dict.fromkeys(map(write, (min(known), max(known))))) if known else ""


def ratio_span(values: Iterable[float | None]) -> str:
    return span(values, "{:.2f}".format)


def larger_horizontal(peaks: dict[str, float] | None) -> float | None:
    """Or the vertical's, of a motion that has nothing else."""
    horizontal = [x for name, x in (peaks or {}).items() if name != "ud"]
    return max(horizontal or (peaks or {}).values(), default=None)


def motions_finding(
    groups: Sequence[tuple[str, Sequence[Any]]],
    heading: str,
    more: dict[str, Callable[[Sequence[Any]], str]] | None = None,
    most: int = MOST_ROWS,
) -> Finding:
    """The peaks of each named group of motions, and `more` columns. An empty column is left out."""
    if len(groups) > most:
        every = [item for group in groups for item in group[1]]
        groups = [(_("All {count}", count=f"{len(groups):,}"), every)]

    def peaks(field: str) -> Callable[[Sequence[Any]], str]:
        return lambda items: span(larger_horizontal(getattr(item, field)) for item in items)

    columns = {
        _("PGA (gal)"): peaks("pga_gal"),
        _("PGV (cm/s)"): peaks("pgv_cm_s"),
        _("PGD (cm)"): peaks("pgd_cm"),
    }
    cells = {heading: [group[0] for group in groups]}
    cells |= {name: [write(group[1]) for group in groups] for name, write in (columns | (more or {})).items()}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    return Finding("motions", header=list(cells), rows=list(zip(*cells.values(), strict=True)))


def each_motion(
    items: Sequence[Any], more: dict[str, Callable[[Sequence[Any]], str]] | None = None
) -> Finding:
    return motions_finding([(item.name, [item]) for item in items], _("Motion"), more)


def by_site(items: Sequence[Any], distance: str) -> Finding:
    sites: dict[str, list[Any]] = {}
    for item in items:
        sites.setdefault(item.site, []).append(item)
    more: dict[str, Callable[[Sequence[Any]], str]] = {
        _("To the fault (km)"): lambda own: span(getattr(item, distance) for item in own),
        _("Motions made"): lambda own: str(len(own)),
    }
    return motions_finding(list(sites.items()), _("Site"), more)


def tolerance_finding(
    within: Sequence[bool], ratios: Iterable[float], target: str, range_s: Sequence[float]
) -> Finding:
    """Of matched motions: whether each is within tolerance, and the extreme ratios of any to the target."""
    missed = len(within) - sum(within)
    limit = f"{TOLERANCE:.0%}"
    verdict = (
        _(
            "{missed} of {count} miss the tolerance of {limit} at every period and 3% RMS.",
            missed=missed,
            count=len(within),
            limit=limit,
        )
        if missed
        else _("Every motion is within the tolerance of {limit} at every period and 3% RMS.", limit=limit)
    )
    return Finding("fit", f"{ratio_sentence(ratios, target, range_s)} {verdict}", failed=bool(missed))


def ratio_sentence(ratios: Iterable[float], target: str, range_s: Sequence[float]) -> str:
    return _(
        "Over {periods} s, the spectra are {ratios} times the target ({target}).",
        periods=span(range_s, "{:.3g}".format),
        ratios=ratio_span(ratios),
        target=target_name(target),
    )


def beside_model_finding(spectra: Sequence[Any]) -> Finding:
    """Of motions that have no target, from their `SpectrumBesideModel`."""
    text = ngettext(
        "There is no target. Over {periods} s, the motion has {ratios} times Morikawa and Fujiwara's median.",
        "There is no target. Over {periods} s, the {count} motions have {ratios} times Morikawa and "
        "Fujiwara's median.",
        len(spectra),
        periods=span((period for one in spectra for period in one.periods_s), "{:.3g}".format),
        ratios=ratio_span(ratio for one in spectra for ratio in (one.lowest_ratio, one.highest_ratio)),
    )
    return Finding("fit", text)


def profile_text(profile: SoilProfile, most: int = 8) -> str:
    """Its layers from the top, with the speeds that were given or assumed."""

    def layer_text(layer: Layer) -> str:
        size = _("half-space") if layer is profile.layers[-1] else f"{layer.thickness_m:.4g} m"
        blows = layer.n_value is not None and f"N {layer.n_value:g}"
        return listed(f"{size} {word(layer.soil or '')}".strip(), blows, f"Vs {layer.vs_m_s:.0f} m/s")

    texts = list(map(layer_text, profile.layers))
    if len(texts) > most:
        texts[most - 2 : -1] = [_("{count} more layers", count=len(texts) - most + 1)]
    return " / ".join(texts) + f" (T_G {profile.ground_period_s:.2f} s)"


def materials(profiles: Iterable[SoilProfile], most: int = 5) -> tuple[str, str]:
    """The densities and curves of their soils, each once."""

    def material(layer: Layer) -> str:
        curve = written_curve(layer.curve)
        constants = (f"{symbol} {curve[name]:g}" for name, symbol in _SYMBOLS.items() if name in curve)
        return listed(
            word(layer.soil or ""), f"{layer.density_t_m3:g} t/m³", word(curve["model"]), *constants
        )

    texts = list(dict.fromkeys(material(layer) for profile in profiles for layer in profile.layers[:-1]))
    rest = [_("and {count} more", count=len(texts) - most)] * (len(texts) > most)
    return _("Densities and curves, given or by default"), " / ".join(texts[:most] + rest)


def soil_caution() -> str:
    return _(
        "Soil columns are one-dimensional and in total stress, with no liquefaction. Where a layer has no "
        "measured Vs, density or curve, Vs follows from N by the road-bridge code's formula, taken from "
        "secondary sources, and the rest are typical values for its soil."
    )
