"""The `spectrum_match` kind: motions that fit a target spectrum, and keep the original records' phase."""

import numpy as np

from yure.kinds.core.kind import Kind, Outcome, Plan, Store, each_usable, motion_fields
from yure.kinds.core.splitting import by_records
from yure.kinds.shared.citing import CODE_SOURCES
from yure.kinds.shared.ranges import rounded
from yure.kinds.spectrum_match.figures import figures
from yure.kinds.spectrum_match.opening import opening
from yure.kinds.spectrum_match.parameters import MatchParameters
from yure.kinds.spectrum_match.results import ComponentFit, MatchItem
from yure.matching import TargetSpectrum
from yure.matching.match import Match
from yure.matching.record import RecordMatch, match_record
from yure.measures import arias_intensity_m_s, significant_duration_s
from yure.measures.directions import directional_spectra, horizontal_correlation
from yure.record import Floats, Record


def run(parameters: MatchParameters, store: Store) -> Outcome:
    target = parameters.target.spectrum(store)
    vertical = parameters.vertical_target.spectrum(store) if parameters.vertical_target else None
    range_s = parameters.period_range_s or target.default_range_s
    for spectrum in filter(None, (target, vertical)):
        spectrum(range_s)  # a range that a target lacks fails the step, and not each record
    warnings, skipped = list[str](), list[str]()

    def matched(record: Record) -> tuple[MatchItem, Record]:
        match = match_record(
            record,
            target,
            range_s,
            vertical=vertical or parameters.vertical or "follow",
            component=parameters.component,
            scale_first=parameters.scale_first,
            correct_baseline=parameters.correct_baseline,
        )
        warnings.extend(match.warnings)
        return _item(record, match, target, vertical), match.record

    done = list(each_usable(store, parameters.records.ids, matched, skipped))
    items, records = [item for item, _ in done], [record for _, record in done]
    return Outcome(items=items, records=records, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _item(
    original: Record, match: RecordMatch, target: TargetSpectrum, vertical: TargetSpectrum | None
) -> MatchItem:
    periods_s = np.geomspace(*match.period_range_s, 200)

    def spectra(of: TargetSpectrum) -> dict[str, Floats]:
        return directional_spectra(match.record, periods_s, of.damping, [of.response], "linear")[of.response]

    gal = spectra(target) | ({"ud": spectra(vertical)["ud"]} if vertical and match.record.vertical else {})
    return MatchItem(
        **motion_fields(match.record),
        seed_record_id=original.id,
        station=original.station.code,
        target=target.name,
        response=target.response,
        damping=target.damping,
        period_range_s=match.period_range_s,
        within_tolerance=match.within_tolerance,
        worst_misfit=match.worst_misfit,
        rms_misfit=match.rms_misfit,
        baseline_correction=match.baseline_correction,
        scale_factor=match.scale_factor,
        vertical=match.vertical,
        components={
            name: _fit(
                one,
                vertical if vertical and name == "ud" else target,
                match.original[name].samples,
                original.time_step_s,
            )
            for name, one in match.components.items()
        },
        periods_s=rounded(periods_s),
        target_gal=rounded(target(periods_s)),
        vertical_target_gal=rounded(vertical(periods_s)) if vertical else None,
        component=match.component,
        spectrum_gal={name: rounded(values) for name, values in gal.items()},
        correlation=horizontal_correlation(match.record),
        seed_correlation=horizontal_correlation(match.original),
    )


def _fit(match: Match, target: TargetSpectrum, seed_gal: Floats, step: float) -> ComponentFit:
    factors = np.exp(match.gain.log_factors) if match.gain else np.ones(1)
    return ComponentFit(
        response=target.response,
        damping=target.damping,
        within_tolerance=match.misfit.within_tolerance,
        lowest_ratio=match.misfit.lowest_ratio,
        highest_ratio=match.misfit.highest_ratio,
        worst_period_s=match.misfit.worst_period_s,
        rms_misfit=match.misfit.rms,
        gain_range=(factors.min(), factors.max()),
        changed_range_s=match.gain.changed_range_s if match.gain else None,
        significant_duration_s=significant_duration_s(match.acceleration_gal, step),
        seed_significant_duration_s=significant_duration_s(seed_gal, step),
        arias_m_s=arias_intensity_m_s(match.acceleration_gal, step),
        seed_arias_m_s=arias_intensity_m_s(seed_gal, step),
    )


def split(parameters: MatchParameters, store: Store) -> Plan[MatchParameters]:
    return by_records(parameters, store, job_samples=300_000)  # a few seconds of matching


def memory_mb(parameters: MatchParameters, store: Store) -> float:
    entries = store.entries(parameters.records.ids)
    longest_s = parameters.period_range_s[1] if parameters.period_range_s else 5
    cycle = max(min(longest_s / entry.time_step_s, entry.sample_count / 2) for entry in entries)
    ringing = (
        max(0.05 / getattr(parameters.target, "damping", 0.05), 1) ** 1.5
    )  # longer wavelets, and more of them
    return 250 + 250e-6 * max(entry.sample_count for entry in entries) + 0.06 * cycle * ringing


KIND = Kind(
    name="spectrum_match",
    title="Match a spectrum",
    family="Design motions",
    parameters=MatchParameters,
    item=MatchItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=("name", "within_tolerance", "worst_misfit", "rms_misfit", "pga_gal", "pgv_cm_s", "pgd_cm"),
    prominent=("records", "target", "period_range_s", "component", "vertical", "vertical_target"),
    example={
        "records": "@records",
        "target": {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 2},
        "period_range_s": [0.1, 5],
    },
    sources=CODE_SOURCES,
)
