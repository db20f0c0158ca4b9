"""The `broadband` kind: Iai and Tsuchida's synthesis, from the permanent offset down to 0.02 s."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.broadband.bands import BANDS
from yure.broadband.donors import Donor, onset_by_clock_s
from yure.broadband.ranking import description, rank_donors
from yure.broadband.synthesis import synthesise
from yure.errors import InputError
from yure.kinds.broadband.figures import figures
from yure.kinds.broadband.parameters import Broadband, BroadbandSite, Donors
from yure.kinds.broadband.results import BandUsed, BroadbandItem, Targets
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, motion_fields
from yure.kinds.core.references import Records
from yure.kinds.shared.fault_and_sites import (
    M8_FAULT,
    by_sites,
    memory_mb,
    site_fields,
)
from yure.kinds.shared.fault_opening import opening
from yure.record import Component, Floats, Record


def _chooser(parameters: Broadband, store: Store) -> Callable[[BroadbandSite], dict[str, str]]:
    """A function from a site to the id of each band's donor."""
    entries = {}
    for band in BANDS:
        offered = getattr(parameters.donors, band) or parameters.candidates
        assert offered
        if parameters.describes(band):
            offered.only(f"donors.{band}, whose onset or azimuth is given,")
        entries[band] = store.entries(offered.ids)

    @cache
    def audible(id: str) -> bool:
        return all(np.ptp(component.samples) for component in store.record(id).horizontals)

    def best(band: str, distance_km: float) -> str:
        ranked = rank_donors(
            entries[band], band, parameters.magnitude_jma, distance_km, vertical=parameters.vertical
        )
        if id := next((entry.id for entry in ranked if audible(entry.id)), None):
            return id
        raise InputError(f"Record {ranked[0].name} has a silent horizontal; choose another {band} donor.")

    return lambda site: {band: best(band, parameters.placed(site)[1].distance_km) for band in BANDS}


def split(parameters: Broadband, store: Store) -> Plan[Broadband]:
    """Each job is offered only the records that its sites take, so that they are its provenance."""
    choose, parts = _chooser(parameters, store), []
    named = [band for band in BANDS if getattr(parameters.donors, band)]
    plan = by_sites(parameters, store, rows_each=5 * (2 + parameters.vertical))
    for part in plan.parts:
        chosen = [choose(site) for site in part.sites]
        donors = Donors(**{band: Records(sorted({ids[band] for ids in chosen})) for band in named})
        proposed = sorted({ids[band] for ids in chosen for band in BANDS if band not in named})
        parts.append(
            part.model_copy(update={"donors": donors, "candidates": Records(proposed) if proposed else None})
        )
    return replace(plan, parts=parts)


def run(parameters: Broadband, store: Store) -> Outcome:
    @cache
    def donor(band: str, id: str, short_id: str) -> Donor:
        record, onset_s = store.record(id), getattr(parameters.s_onset_s, band)
        return Donor(
            record,
            band,
            parameters.time_step_s,
            vertical=parameters.vertical,
            s_onset_s=onset_by_clock_s(record, store.record(short_id), parameters.s_onset_s.short)
            if onset_s is None
            else onset_s,
            fault_azimuth_deg=getattr(parameters.donor_fault_azimuth_deg, band),
            smac_b2=parameters.smac_b2_donor and id == short_id,
            shortest_period_s=parameters.shortest_period_s,
        )

    choose = _chooser(parameters, store)
    items: list[BroadbandItem] = []
    records: list[Record] = []
    warnings: list[str] = []
    skipped = []
    for site in parameters.sites:
        ids = choose(site)
        try:
            donors = [donor(band, id, ids["short"]) for band, id in ids.items()]
            items.append(_at_site(parameters, site, donors, records, warnings))
        except InputError as error:
            skipped.append(f"Site {site.name}: {error}")
    return Outcome(items=items, records=records, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _at_site(
    parameters: Broadband,
    written: BroadbandSite,
    donors: list[Donor],
    records: list[Record],
    warnings: list[str],
) -> BroadbandItem:
    """One site's item. Its records and warnings are added to the lists."""
    fault, site = parameters.placed(written)
    made = synthesise(
        parameters.scenario(fault),
        site,
        donors,
        parameters.duration_s,
        ground_coefficient=written.ground_coefficient or parameters.ground_coefficient,
        half_space_offset=parameters.half_space_offset,
        allow_source_region=parameters.allow_source_region,
    )

    def keep(name: str, gal: Floats) -> Record:
        components = [Component(axis, row) for axis, row in zip(("ns", "ew", "ud"), gal, strict=False)]
        record = parameters.record(name, written, components, parameters.magnitude_jma)
        records.append(replace(record, ground_level="bedrock"))
        return records[-1]

    whole, bands = keep(written.name, made.acceleration_gal), {}
    for donor in donors:
        name, scaled = donor.band.name, made.recorded[donor.band.name]
        how = "Named" if getattr(parameters.donors, name) else "Proposed as the nearest suitable record"
        bands[name] = BandUsed(
            record_id=keep(f"{written.name}, {name} band", scaled.acceleration_gal).id,
            donor_id=donor.record.id,
            donor=donor.record.name,
            why=f"{how}: {description(donor.record)}",
            donor_peak=scaled.donor_peak,
            factor=scaled.factor,
            rotation_deg=scaled.rotation_deg,
            s_onset_s=donor.s_onset_s,
            shift_s=scaled.shift_s,
        )
    bands["fault"] = BandUsed(record_id=keep(f"{written.name}, fault band", made.fault_gal).id)
    warnings += made.warnings
    return BroadbandItem(
        **motion_fields(whole),
        **site_fields(fault, site, made.offset_cm, made.half_space_offset_cm, made.beside_model),
        targets=Targets(
            short_gal=made.targets["short"], middle_cm=made.targets["middle"], long_cm=made.targets["long"]
        ),
        bands=bands,
    )


KIND = Kind(
    name="broadband",
    title="Broadband synthesis",
    family="Design motions",
    prominent=(
        "magnitude_jma",
        "magnitude_surface",
        "ground_coefficient",
        "fault",
        "sites",
        "donors",
        "candidates",
    ),
    parameters=Broadband,
    item=BroadbandItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions",),
    memory_mb=memory_mb,
    heavy=True,
    columns=(
        "site",
        "fault_distance_km",
        "targets.short_gal",
        "pga_gal",
        "pgd_cm",
        "offset_cm",
        "half_space_offset_cm",
        "spectrum.highest_ratio",
        "bands.short.donor",
    ),
    example={
        "fault": M8_FAULT,
        "magnitude_jma": 8.0,
        "magnitude_surface": 8.2,
        "sites": [{"name": "Port", "distance_km": 100, "azimuth_deg": 45}],
    },
    sources=(
        "Iai and Tsuchida (1980), A Synthesis Method of Input Ground Motions of a Wide Period Range, "
        "Report of the Port and Harbour Research Institute 19(1)",
        MORIKAWA_FUJIWARA_2013.source,
    ),
)
