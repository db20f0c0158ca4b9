"""The `multipoint` kind: correlated motions for the supports of a long structure."""

from collections.abc import Sequence

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.opening import Source
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import JOB_SAMPLES, by_realisations
from yure.kinds.multipoint.figures import figures
from yure.kinds.multipoint.layout import single_layer, support_layout
from yure.kinds.multipoint.opening import coherency_name, opening
from yure.kinds.multipoint.parameters import MOST_SAMPLES, Multipoint
from yure.kinds.multipoint.parts import EnvelopeShape
from yure.kinds.multipoint.results import FieldSummary, SupportItem, combine, field_summary, support_items
from yure.kinds.shared.citing import COLUMN_SOURCES, if_chosen
from yure.multipoint.given import spread_records
from yure.multipoint.grounds import period_s
from yure.multipoint.random_field import random_field
from yure.multipoint.realisations import SupportField
from yure.multipoint.spectra import CloughPenzien, GotoKameda, Spectrum, record_spectrum
from yure.multipoint.supports import SupportLayout
from yure.record import Record


def run(parameters: Multipoint, store: Store) -> Outcome:
    layout = support_layout(parameters, store)
    if not parameters.given:
        return _outcome(layout, [(_random(parameters, store, layout), {}, None)])
    options = parameters.written("given_on", "components", "coherent_below_hz", "seed")
    fields = []
    for wave, ids in _waves(parameters):
        given = {name: store.record(id) for name, id in ids.items()}
        made = spread_records(
            layout, given, realisations=parameters.realisation_numbers, wave=wave, **options
        )
        fields.append((made, given, wave))
    return _outcome(layout, fields)


def _outcome(
    layout: SupportLayout, fields: Sequence[tuple[SupportField, dict[str, Record], int | None]]
) -> Outcome:
    return Outcome(
        items=[item for each in fields for item in support_items(layout, *each)],
        records=[record for made, _, _ in fields for record in made.records],
        models=[made.autoregression for made, _, _ in fields if made.autoregression],
        summary=combine(
            [field_summary(layout, made, one, wave) for made, _, wave in fields for one in made.realisations]
        ),
        warnings=[warning for made, _, _ in fields for warning in made.warnings],
    )


def _waves(parameters: Multipoint) -> list[tuple[int | None, dict[str, str]]]:
    """Each wave's number, if there are several, and the id of its record at each given support."""
    ids = {name: records.ids for name, records in (parameters.given or {}).items()}
    if len(counts := {len(own) for own in ids.values()}) > 1:
        each = ", ".join(f"{len(own)} at {name}" for name, own in ids.items())
        raise InputError(f"Given supports need one record each for every wave, but there are {each}.")
    waves = [dict(zip(ids, wave, strict=True)) for wave in zip(*ids.values(), strict=True)]
    if counts == {1} and parameters.first_wave is None:
        return [(None, waves[0])]
    return list(enumerate(waves, parameters.first_wave or 0))


def _random(parameters: Multipoint, store: Store, layout: SupportLayout) -> SupportField:
    spectrum: Spectrum | None = None
    if parameters.spectrum_from:
        spectrum = record_spectrum(
            store.record(parameters.spectrum_from.only("spectrum_from")), parameters.low_cut_hz
        )
    elif not any(parameters.targets):
        if written := parameters.predominant_frequency_hz:
            ground_hz = single_layer(written, "the step", store).predominant_frequency_hz
        else:
            ground_hz = 1 / min(filter(None, (period_s(one.ground) for one in layout.supports)), default=0.1)
        parameters.check_carried(ground_hz)
        form = CloughPenzien if parameters.spectrum == "clough_penzien" else GotoKameda
        spectrum = form(ground_hz, **parameters.written("ground_damping", "low_cut_hz"))
    envelope = parameters.envelope if isinstance(parameters.envelope, EnvelopeShape) else EnvelopeShape()
    return random_field(
        layout,
        spectrum,
        vertical_ratio=parameters.vertical_share,
        envelope_s=None if parameters.envelope == "none" else (envelope.rise_s, envelope.strong_s),
        realisations=parameters.realisation_numbers,
        **parameters.written(
            "method", "rms_gal", "pga_gal", "components", "duration_s", "time_step_s", "seed"
        ),
    )


def _size(parameters: Multipoint, store: Store) -> tuple[int, int]:
    """The samples in a component, and the components at a support."""
    if not parameters.given:
        return parameters.sample_count, len(parameters.components or ["h1"])
    entries = store.entries(next(iter(parameters.given.values())).ids)
    return max((e.sample_count, len(parameters.components or e.component_names)) for e in entries)


def split(parameters: Multipoint, store: Store) -> Plan[Multipoint]:
    support_layout(parameters, store)  # a bad log or model fails the step once, not each job
    waves = (
        [parameters]
        if not parameters.given
        else [
            parameters.model_copy(
                update={"first_wave": wave, "given": {name: Records([id]) for name, id in ids.items()}}
            )
            for wave, ids in _waves(parameters)
        ]
    )
    plans = [_by_realisations(wave, store) for wave in waves]
    parts = [part for plan in plans for part in plan.parts]
    return Plan(parts, samples=sum(plan.samples or 0 for plan in plans))


def _by_realisations(parameters: Multipoint, store: Store) -> Plan[Multipoint]:
    count, components = _size(parameters, store)
    supports = len(parameters.supports)
    if count > store.limits.record_samples or count * components * supports > MOST_SAMPLES:
        raise InputError(
            f"{supports} supports by {components} components by {count:,} samples is too much: "
            f"the limits are {store.limits.record_samples:,} a component and {MOST_SAMPLES:,} a realisation."
        )
    # The more supports, the more a job's preparation costs, and the more realisations should share it.
    job_samples = min(max(JOB_SAMPLES, 200_000 * supports), 25_000_000)
    if any(parameters.targets) or parameters.has_columns:
        job_samples = 300_000  # a few seconds of matching, or of columns
    return by_realisations(parameters, count * components * supports, job_samples=job_samples)


def memory_mb(parameters: Multipoint, store: Store) -> float:
    count, components = _size(parameters, store)
    supports = len(parameters.supports)
    is_rough = getattr(parameters.coherency, "model", "rounded") in ("rounded", "harichandran_vanmarcke")
    matrices = 3000 if parameters.method == "ar" else 50 if is_rough else 300
    rows = supports * (components * parameters.realisations + 12) + 60 * components * bool(parameters.given)
    return 200 + 8e-6 * (count * (rows + 300 * parameters.has_columns) + matrices * supports**2)


KIND = Kind(
    name="multipoint",
    title="Multi-point motions",
    family="Design motions",
    prominent=(
        "given",
        "given_on",
        "spectrum_from",
        "target",
        "period_range_s",
        "predominant_frequency_hz",
        "method",
        "pga_gal",
        "rms_gal",
        "supports",
        "site_response",
        "apparent_velocity_m_s",
        "realisations",
        "seed",
    ),
    parameters=Multipoint,
    item=SupportItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions", "models"),
    summary=FieldSummary,
    combine=combine,
    memory_mb=memory_mb,
    heavy=True,
    columns=(
        "support",
        "wave",
        "realisation",
        "delay_s",
        "pga_gal",
        "pgd_cm",
        "relative_displacement_cm",
        "wave_passage_cm",
    ),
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
        Source(
            "Horikoshi, Hoshiya and Kurita, 多点地震動シミュレーション (multi-point simulation)",
            when=lambda p: p.method == "ar",
        ),
        Source(
            "Harichandran and Vanmarcke (1986), Journal of Engineering Mechanics 112(2), 154-174",
            when=lambda p: coherency_name(p) in ("rounded", "harichandran_vanmarcke"),
        ),
        if_chosen(
            "Luco and Wong (1986), Response of a rigid foundation to a spatially random ground motion",
            "model",
            "luco_wong",
        ),
        Source(
            "Goto and Kameda (1969), Fourth World Conference on Earthquake Engineering 1, A-1, 39-54",
            when=lambda p: (
                not (p.given or p.spectrum_from or any(p.targets) or p.spectrum == "clough_penzien")
            ),
        ),
        *COLUMN_SOURCES,
    ),
)
