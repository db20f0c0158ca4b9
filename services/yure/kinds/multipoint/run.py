"""The `multipoint` kind: correlated motions for the supports of a long structure."""

from functools import cache

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.splitting import JOB_SAMPLES, by_realisations
from yure.kinds.multipoint.figures import figures
from yure.kinds.multipoint.layout import support_layout
from yure.kinds.multipoint.parameters import MOST_SAMPLES, Multipoint
from yure.kinds.multipoint.parts import EnvelopeShape
from yure.kinds.multipoint.results import FieldSummary, SupportItem, combine, field_summary, support_items
from yure.multipoint.given import spread_records
from yure.multipoint.random_field import random_field
from yure.multipoint.realisations import SupportField
from yure.multipoint.spectra import CloughPenzien, GotoKameda, Spectrum, record_spectrum, with_rms
from yure.multipoint.supports import SupportLayout


def run(parameters: Multipoint, store: Store) -> Outcome:
    layout, given = support_layout(parameters, store), parameters.given or {}
    if given:
        made = spread_records(
            layout,
            {name: store.record(one.only(f"given.{name}")) for name, one in given.items()},
            realisations=parameters.realisation_numbers,
            **parameters.written("components", "ground_damping", "coherent_below_hz", "seed"),
        )
    else:
        made = _random(parameters, store, layout)
    return Outcome(
        items=list(support_items(layout, made, set(given))),
        records=[record for one in made.realisations for record in one.records],
        models=[made.autoregression] if made.autoregression else [],
        summary=combine([field_summary(layout, made, one) for one in made.realisations]),
        warnings=made.warnings,
    )


def _random(parameters: Multipoint, store: Store, layout: SupportLayout) -> SupportField:
    nyquist_hz = 0.5 / parameters.step_s

    @cache
    def spectrum(ground_hz: float | None) -> Spectrum:
        if ground_hz is None:
            assert parameters.spectrum_from
            record = store.record(parameters.spectrum_from.only("spectrum_from"))
            shape = record_spectrum(record, parameters.low_cut_hz)
            return with_rms(shape, parameters.rms_gal, nyquist_hz) if parameters.rms_gal else shape
        parameters.check_carried(ground_hz)
        form = CloughPenzien if parameters.spectrum == "clough_penzien" else GotoKameda
        shape = form(ground_hz, **parameters.written("ground_damping", "low_cut_hz"))
        return with_rms(shape, parameters.rms_gal or 1, nyquist_hz)

    envelope = parameters.envelope if isinstance(parameters.envelope, EnvelopeShape) else EnvelopeShape()
    return random_field(
        layout,
        [spectrum(support.predominant_frequency_hz) for support in layout.supports if not support.target],
        parameters.sample_count,
        parameters.step_s,
        vertical_ratio=parameters.vertical_share,
        envelope_s=None if parameters.envelope == "none" else (envelope.rise_s, envelope.strong_s),
        realisations=parameters.realisation_numbers,
        **parameters.written("method", "rms_gal", "pga_gal", "components", "seed"),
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
    factors = 50 if getattr(parameters.coherency, "model", None) == "harichandran_vanmarcke" else 300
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
    figures=figures,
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
