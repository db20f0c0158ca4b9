"""The regressions of Nakao, Tamura and Matsumoto, on one's own records."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yure.attenuation.regression.linear import Undetermined, correlation, least_squares, require_determined
from yure.errors import InputError, require_choice
from yure.phase.delay import BAND_CENTRES_HZ, BAND_COUNT, Delays
from yure.phase.model import NAKAO, TERMS, DelayRelation, DelaySpread
from yure.record import Floats, GroundClass

FrequencyTerm = Literal["magnitude", "distance", "depth"]

ONE_MAGNITUDE = (
    "The records are of one earthquake or one magnitude, which cannot determine the dependence on "
    "magnitude. Add earthquakes, or hold it with `fixed: "
    f"{{magnitude: {NAKAO.relation().coefficients['magnitude']}}}`, the published value."
)
_MEAN_TERMS = ("magnitude", "distance", "depth", "log_distance", "distance_squared", "magnitude_distance")
_FEWEST = 5  # components: one more than a band form's coefficients


@dataclass(frozen=True, kw_only=True, eq=False)
class DelayObservation:
    """One component's delays and its scenario, as `fit_delays` takes them.

    Args:
        delays: From `measure_delays`.
        distance_km: From the epicentre.
        depth_km: Of the focus; needed only by forms that use it.
    """

    delays: Delays
    magnitude: float
    distance_km: float
    depth_km: float | None = None


@dataclass(frozen=True, kw_only=True)
class FittedForm:
    """Mean delay (s) as a sum of terms."""

    coefficients: dict[str, float]
    """By term. Lengths are in km, logarithms to base 10, and `log_frequency` is log(f + 0.5)."""
    standard_errors: dict[str, float]
    """Of the coefficients that were not held. They take the components, and the bands, as independent."""
    correlation: float | None
    """Of fitted with observed."""
    sigma_s: float
    """The standard deviation of the residuals."""
    aic: float | None
    """Akaike's criterion; lower is better."""
    correlation_rank: int = 1
    """1 for the form with the highest correlation."""
    aic_rank: int = 1
    """1 for the form with the lowest AIC."""


@dataclass(frozen=True, kw_only=True, eq=False)
class DelayFit:
    relation: DelayRelation
    adopted: FittedForm
    mean_forms: list[FittedForm]  # of the mean over 0.2-10 Hz, best AIC first
    band_forms: dict[str, FittedForm]  # by what multiplies log(f + 0.5)


def fit_delays(
    observations: Sequence[DelayObservation],
    *,
    frequency_term: FrequencyTerm = "magnitude",
    fixed: Mapping[str, float] | None = None,
    ground_class: GroundClass | None = None,
) -> DelayFit:
    """Regress group delay on magnitude M, distance X and frequency f, as Nakao, Tamura and Matsumoto do.

    The adopted form is μ = a + b M + c log10 X + d M log10(f + 0.5), with a spread S = α μ + β. Other forms
    are ranked beside it, if the data determine them. `fit_delay_model` starts from records.

    Args:
        observations: One for each component.
        frequency_term: What multiplies log10(f + 0.5): magnitude, distance or depth.
        fixed: Coefficients of the forms by band to hold.
        ground_class: What the relation is labelled with.
    """
    require_form(frequency_term, fixed or {})
    if len(observations) < _FEWEST:
        raise InputError(f"A fit needs at least {_FEWEST} components, and has {len(observations)}.")
    scenarios = np.array([(o.magnitude, o.distance_km, o.depth_km) for o in observations], dtype=np.float64).T
    mean_s, std_s = np.array([(o.delays.mean_s, o.delays.std_s) for o in observations]).T
    overall = [*scenarios, np.zeros(mean_s.size)]
    by_band = [*np.repeat(scenarios, BAND_COUNT, axis=1), np.tile(BAND_CENTRES_HZ, mean_s.size)]
    band_mean_s = np.concatenate([o.delays.band_mean_s for o in observations])

    subsets = (terms for count in range(6) for terms in itertools.combinations(_MEAN_TERMS, count + 1))
    mean_forms = _ranked([_attempt(terms, overall, mean_s, {}) for terms in subsets])
    covariance = _fit_band_form(frequency_term, by_band, band_mean_s, fixed or {})
    variants = ("magnitude", "distance", "depth")
    forms = _ranked(
        [_attempt(band_terms(variant), by_band, band_mean_s, fixed or {}) for variant in variants]
    )
    band_forms = {variant: form for variant, form in zip(variants, forms, strict=True) if form}

    line = np.column_stack([mean_s, np.ones(mean_s.size)])
    if np.ptp(mean_s) < 1e-9:
        raise InputError("Every component has the same mean delay, so the spread cannot be fitted to it.")
    alpha, beta_s = least_squares(line, std_s).coefficients.tolist()
    used = zip(
        ("magnitude", "distance_km", "depth_km")[: 2 + (frequency_term == "depth")], scenarios, strict=False
    )
    relation = DelayRelation(
        ground_class=ground_class,
        coefficients=band_forms[frequency_term].coefficients,
        spread=DelaySpread(alpha, beta_s, correlation(mean_s, std_s)),
        ranges={name: (float(values.min()), float(values.max())) for name, values in used},
        covariance=covariance,
    )
    return DelayFit(
        relation=relation,
        adopted=band_forms[frequency_term],
        mean_forms=sorted(filter(None, mean_forms), key=lambda form: form.aic_rank),
        band_forms=band_forms,
    )


def require_form(frequency_term: str, fixed: Mapping[str, float]) -> None:
    require_choice("frequency_term", frequency_term, FrequencyTerm)
    known = ("intercept", *band_terms(frequency_term))
    for name in sorted(fixed.keys() - set(known)):
        raise InputError(f"The form has no coefficient {name!r} to hold; it has {', '.join(known)}.")


def band_terms(frequency_term: str) -> tuple[str, ...]:
    return "magnitude", "log_distance", f"{frequency_term}_log_frequency"


def _fit_band_form(
    frequency_term: str, variables: list[Floats], mean_s: Floats, fixed: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """The covariance of the form that is adopted, or why the data cannot determine it."""
    try:
        return _fit(band_terms(frequency_term), variables, mean_s, fixed)[1]
    except Undetermined as error:
        if error.name != "magnitude" or not error.constant:
            raise
        raise InputError(ONE_MAGNITUDE) from None


def _fit(
    terms: Sequence[str], variables: list[Floats], mean_s: Floats, fixed: Mapping[str, float]
) -> tuple[FittedForm, dict[str, dict[str, float]]]:
    columns = {name: TERMS[name](*variables) for name in ("intercept", *terms)}
    if not all(np.isfinite(column).all() for column in columns.values()):
        raise InputError("A form with depth needs the depth of every earthquake.")
    free = [name for name in columns if name not in fixed]
    design = np.array([columns[name] for name in free]).reshape(len(free), mean_s.size).T
    require_determined(design, free)
    held = sum(fixed[name] * columns[name] for name in columns if name in fixed)
    estimate = least_squares(design, mean_s - held)
    values = {**fixed, **dict(zip(free, estimate.coefficients.tolist(), strict=True))}
    form = FittedForm(
        coefficients={name: values[name] for name in columns},
        standard_errors=dict(zip(free, np.sqrt(estimate.covariance.diagonal()).tolist(), strict=True)),
        correlation=correlation(design @ estimate.coefficients + held, mean_s),
        sigma_s=estimate.deviation,
        aic=estimate.aic,
    )
    return form, estimate.named_covariance(free)


def _attempt(
    terms: Sequence[str], variables: list[Floats], mean_s: Floats, fixed: Mapping[str, float]
) -> FittedForm | None:
    try:
        return _fit(terms, variables, mean_s, fixed)[0]
    except InputError:
        return None


def _ranked(forms: list[FittedForm | None]) -> list[FittedForm | None]:
    fitted = [form for form in forms if form]
    by_correlation = sorted(fitted, key=lambda form: -(form.correlation or 0))
    by_aic = sorted(fitted, key=lambda form: -np.inf if form.aic is None else form.aic)
    return [
        form
        and replace(form, correlation_rank=by_correlation.index(form) + 1, aic_rank=by_aic.index(form) + 1)
        for form in forms
    ]
