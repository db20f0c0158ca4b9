"""The `multipoint` kind: correlated motions for the supports of a long structure."""

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.splitting import JOB_SAMPLES, by_realisations
from yure.kinds.multipoint.parameters import MOST_SAMPLES, Multipoint
from yure.kinds.multipoint.results import FieldSummary, FittedAutoregression, SupportItem, Survey, combine
from yure.model import Model
from yure.multipoint.autoregression import COHERENCY_TOLERANCE, SPECTRUM_TOLERANCE, Autoregression
from yure.multipoint.field import WaveField
from yure.multipoint.given import conditional_source
from yure.multipoint.random_field import (
    Source,
    ground_frequencies,
    random_source,
    wave_field,
)
from yure.multipoint.supports import support_goals
from yure.record import COMPONENT_NAMES, Component, Record, Station
from yure.signal.random_streams import generator


def run(parameters: Multipoint, store: Store) -> Outcome:
    warnings: list[str] = []
    field, grounds_hz = wave_field(parameters, store, warnings), ground_frequencies(parameters, store)
    goals, given = support_goals(parameters, store, warnings), parameters.given or {}
    if given:
        source = conditional_source(parameters, store, field, grounds_hz, warnings)
    else:
        source = random_source(parameters, store, field, grounds_hz, goals)
    names = [support.name for support in parameters.supports]
    reference = names.index(next(iter(given or names)))
    survey = Survey(field, names, reference, source.spectrum, source.windows, source.time_step_s)
    fit = source.autoregression
    model = _stored(fit, parameters, field, grounds_hz[0]) if fit else None
    constant = [
        {
            "support": name,
            "delay_s": field.delays_s[i],
            "given": name in given,
            "predominant_frequency_hz": grounds_hz[i],
            "model_id": model.id if model else None,
        }
        for i, name in enumerate(names)
    ]
    records: list[Record] = []
    items, summaries = [], []
    for realisation in parameters.realisation_numbers:
        drawn, size = _realisation(source, names, parameters.seed, realisation)
        each = zip(drawn, goals, strict=True)
        made, fits = zip(
            *(goal.matched(one, warnings) if goal else (one, {}) for one, goal in each), strict=True
        )
        measured, summary = survey.measure(made, realisation, source.taper, size)
        records += made
        summaries.append(summary)
        items += [
            SupportItem(**constant[i], **measured[i], **fits[i], realisation=realisation)
            for i in range(len(names))
        ]
    summary = combine(summaries)
    if fit and model:
        facts = FittedAutoregression.model_validate(model.data)
        summary = summary.model_copy(update={"autoregression": facts, "model_id": model.id})
        if fit.spectrum_error > SPECTRUM_TOLERANCE or fit.coherency_error > COHERENCY_TOLERANCE:
            warnings.append(
                f"The best autoregression misses the spectrum by up to {fit.spectrum_error:.1%} and the "
                f"coherency by {fit.coherency_error:.3f}. Method spectral has neither error."
            )
    return Outcome(
        items=items, records=records, models=[model] if model else [], summary=summary, warnings=warnings
    )


def _realisation(source: Source, names: list[str], seed: int, realisation: int) -> tuple[list[Record], float]:
    """Each support's record, and the factor that scaled the first component."""
    components: list[list[Component]] = [[] for _ in names]
    sizes = []
    for name, azimuth_deg in source.azimuths_deg.items():
        motions, size = source.draw(name, generator(seed, realisation, COMPONENT_NAMES.index(name)))
        sizes.append(size)
        for i, own in enumerate(components):
            initial = float(motions.initial_velocity_cm_s[i]), float(motions.initial_displacement_cm[i])
            own.append(Component(name, motions.acceleration_gal[i], azimuth_deg, *initial))
    records = [
        Record(
            name=f"{name} r{realisation}",
            time_step_s=source.time_step_s,
            origin="generated",
            raw=source.raw,
            station=Station(code=name),
            components=tuple(own),
        )
        for name, own in zip(names, components, strict=True)
    ]
    return records, sizes[0]


def _stored(fit: Autoregression, parameters: Multipoint, field: WaveField, ground_hz: float | None) -> Model:
    """All that a covariance analysis needs. Supports at one place share a series."""
    data = {
        **vars(fit),
        "order": len(fit.coefficients),
        "coefficients": fit.coefficients.tolist(),
        "noise_covariance_cm2": fit.noise_covariance_cm2.tolist(),
        "supports": [support.name for support in parameters.supports],
        "series_of_support": field.place_of.tolist(),
        "delays_s": field.delays_s.tolist(),
        "predominant_frequency_hz": ground_hz,
        "rms_gal": parameters.rms_gal or 1.0,
    }
    return Model(
        type="autoregression", name=f"Ground displacement at {len(field.delays_s)} supports", data=data
    )


def _size(parameters: Multipoint, store: Store) -> tuple[int, int]:
    """The samples in a component, and the components at a support."""
    if not parameters.given:
        return parameters.sample_count, len(parameters.components or ["h1"])
    entries = store.entries([one.only(f"given.{name}") for name, one in parameters.given.items()])
    return entries[0].sample_count, len(parameters.components or entries[0].component_names)


def split(parameters: Multipoint, store: Store) -> Plan[Multipoint]:
    count, components = _size(parameters, store)
    supports = len(parameters.supports)
    if count > store.limits.record_samples or count * components * supports > MOST_SAMPLES:
        raise InputError(
            f"{supports} supports by {components} components by {count:,} samples is too much: "
            f"the limits are {store.limits.record_samples:,} a component and {MOST_SAMPLES:,} a realisation."
        )
    # The more supports, the more a job's preparation costs, and the more realisations should share it.
    job_samples = min(max(JOB_SAMPLES, 200_000 * supports), 25_000_000)
    if any(parameters.targets):
        job_samples = 300_000  # a few seconds of matching
    return by_realisations(parameters, count * components * supports, job_samples=job_samples)


def memory_mb(parameters: Multipoint, store: Store) -> float:
    count, components = _size(parameters, store)
    supports = len(parameters.supports)
    factors = 50 if parameters.coherency.model == "harichandran_vanmarcke" else 300
    matrices = 3000 if parameters.method == "ar" else factors
    rows = supports * (components * parameters.realisations + 9) + (
        60 * components if parameters.given else 0
    )
    return 200 + 8e-6 * (count * rows + matrices * supports**2)


KIND = Kind(
    name="multipoint",
    title="Multi-point motions",
    family="Design motions",
    prominent=("method", "realisations", "seed"),
    parameters=Multipoint,
    item=SupportItem,
    run=run,
    split=split,
    makes=("motions", "models"),
    summary=FieldSummary,
    combine=combine,
    memory_mb=memory_mb,
    heavy=True,
    columns=("support", "realisation", "delay_s", "pga_gal", "pgd_cm", "relative_displacement_cm"),
    example={
        "supports": [
            {"name": "A1", "east_m": 0},
            {"name": "P1", "east_m": 120},
            {"name": "A2", "east_m": 300},
        ],
        "predominant_frequency_hz": 2,
        "pga_gal": 300,
        "apparent_velocity_m_s": 1000,
    },
    sources=(
        "Horikoshi, Hoshiya and Kurita, 多点地震動シミュレーション (multi-point simulation)",
        "Harichandran and Vanmarcke (1986), Journal of Engineering Mechanics 112(2), 154-174",
        "Goto and Kameda (1969), Fourth World Conference on Earthquake Engineering 1, A-1, 39-54",
    ),
)
