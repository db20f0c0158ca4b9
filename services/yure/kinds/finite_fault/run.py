"""The `finite_fault` kind: the Green's function sum of Japanese practice."""

from dataclasses import asdict, replace

import numpy as np

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.errors import InputError
from yure.finite_fault import GenericGround, Rupture, Site, finite_fault_motion
from yure.finite_fault.grounds import Ground
from yure.finite_fault.synthesis import SiteMotion, timing
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, motion_fields
from yure.kinds.core.opening import Source
from yure.kinds.core.splitting import JOB_SAMPLES, by_realisations, pack
from yure.kinds.finite_fault.figures import figures
from yure.kinds.finite_fault.opening import opening
from yure.kinds.finite_fault.parameters import FiniteFaultParameters
from yure.kinds.finite_fault.results import FiniteFaultItem, FiniteFaultSummary, PatchUsed, combine
from yure.kinds.shared.beside_model import SpectrumBesideModel
from yure.measures import significant_duration_s
from yure.record import Record


def _grounds(parameters: FiniteFaultParameters, store: Store) -> list[Ground]:
    """One for each site. Those that have none of their own share the step's."""
    shared = parameters.ground(parameters, store)
    return [
        site.ground(parameters, store) if site.ground_fields else shared for site in parameters.sites or ()
    ] or [shared]


def split(parameters: FiniteFaultParameters, store: Store) -> Plan[FiniteFaultParameters]:
    """Whole realisations to a job if they fit; else some of the sites of one."""
    source, first = parameters.source(), parameters.first_realisation
    farthest = max(parameters.places(source.fault, first), key=lambda site: site.distance_km)
    samples = 2 * timing(Rupture(source), farthest, GenericGround(), parameters.time_step_s)[1]
    if samples / 2 > store.limits.record_samples:
        raise InputError(f"These motions need {samples // 2:,} samples each. Lengthen time_step_s.")
    sites = parameters.sites or []
    parts = by_realisations(parameters, samples * max(len(sites), 1)).parts
    if samples * len(sites) > JOB_SAMPLES:
        runs = list(pack(sites, lambda _: samples))
        parts = [part.model_copy(update={"sites": run}) for part in parts for run in runs]
    return Plan(
        parts,
        warnings=[*source.warnings, *parameters.warnings()],
        samples=samples * max(len(sites), 1) * parameters.realisations,
    )


def run(parameters: FiniteFaultParameters, store: Store) -> Outcome:
    source, grounds = parameters.source(), _grounds(parameters, store)
    warnings = [warning for ground in dict.fromkeys(grounds) for warning in ground.warnings(source)]
    items, records = [], []
    for k in parameters.realisation_numbers:
        rupture = Rupture(source, parameters.seed, k, fill_spectrum=parameters.fill_spectrum is not False)
        for i, site in enumerate(parameters.places(source.fault, k)):
            made = finite_fault_motion(rupture, site, grounds[i], time_step_s=parameters.time_step_s)
            records.append(_on_the_map(made.record, parameters, i))
            items.append(_item(made, site, records[-1]))
            warnings += made.site_warnings()
    logs = np.log([np.divide(item.spectrum.motion_gal, item.spectrum.model_gal) for item in items])
    summary = FiniteFaultSummary(
        moment_magnitude=source.moment_magnitude,
        earthquake_type=source.earthquake_type,
        fault=asdict(source.fault),
        patches=[PatchUsed.of(patch, source) for patch in source.patches],
        motions=len(items),
        periods_s=items[0].spectrum.periods_s,
        ratio_to_model=np.exp(logs.mean(axis=0)).tolist(),
    )
    return Outcome(items=items, records=records, summary=summary, warnings=list(dict.fromkeys(warnings)))


def _on_the_map(record: Record, parameters: FiniteFaultParameters, site_number: int) -> Record:
    if not (parameters.fault and parameters.fault.planes):
        return record
    [plane] = planes = parameters.fault.planes
    event = replace(
        record.event, latitude_deg=plane.latitude_deg, longitude_deg=plane.longitude_deg, fault=planes
    )
    place = parameters.sites[site_number].station if parameters.sites else record.station
    station = replace(record.station, latitude_deg=place.latitude_deg, longitude_deg=place.longitude_deg)
    return replace(record, event=event, station=station)


def _item(made: SiteMotion, site: Site, record: Record) -> FiniteFaultItem:
    durations_s = [significant_duration_s(c.samples, record.time_step_s) for c in record.components]
    return FiniteFaultItem(
        **motion_fields(record),
        site=site.name,
        realisation=made.rupture.realisation,
        distance_km=site.distance_km,
        azimuth_deg=site.azimuth_deg,
        rupture_distance_km=made.rupture_distance_km,
        joyner_boore_distance_km=made.joyner_boore_distance_km,
        vs30_m_s=record.station.vs30_m_s,
        hypocentre_along_strike_km=made.rupture.hypocentre[0],
        hypocentre_down_dip_km=made.rupture.hypocentre[1],
        start_s=made.start_s,
        significant_duration_s=np.mean(durations_s),
        spectrum=SpectrumBesideModel.of(made.beside_model),
    )


KIND = Kind(
    name="finite_fault",
    title="Finite-fault synthesis",
    family="Design motions",
    prominent=(
        "earthquake_type",
        "moment_magnitude",
        "fault",
        "patches",
        "distance_km",
        "sites",
        "vs30_m_s",
        "amplification",
        "greens_function",
        "realisations",
        "seed",
    ),
    parameters=FiniteFaultParameters,
    item=FiniteFaultItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions",),
    summary=FiniteFaultSummary,
    combine=combine,
    columns=("site", "realisation", "rupture_distance_km", "pga_gal", "pgv_cm_s", "significant_duration_s"),
    example={
        "moment_magnitude": 7,
        "earthquake_type": "crustal",
        "distance_km": 20,
        "vs30_m_s": 400,
        "realisations": 5,
    },
    sources=(
        Source(
            "Headquarters for Earthquake Research Promotion, the recipe for predicting strong ground "
            "motion from a specified source fault",
            when=lambda p: not p.patches,
        ),
        "Irikura (1986), Prediction of strong acceleration motions using empirical Green's function",
        MORIKAWA_FUJIWARA_2013.source,
    ),
)
