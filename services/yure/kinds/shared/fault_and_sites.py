"""The fault and the sites, as the `fault_motion` and `broadband` kinds take and report them."""

from collections.abc import Sequence
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from yure.attenuation.yardstick import BesideModel
from yure.errors import InputError
from yure.kinds.core.kind import MotionItem, Parameters, Plan, Store
from yure.kinds.core.splitting import pack
from yure.kinds.shared.beside_model import SpectrumBesideModel
from yure.kinds.shared.planes import RectangleParameters
from yure.kinds.shared.sites import Degrees, SiteByDistance, SiteParameters, require_distinct_names
from yure.record import Component, EarthquakeType, Event, Floats, Record
from yure.source.fault import Corner, Fault, Site, place_site

Speed = Annotated[float, Field(ge=0.1, le=20)]


class FaultParameters(RectangleParameters):
    """A buried rectangle with uniform slip. Angles follow Aki and Richards."""

    rake_deg: Degrees
    """The hanging wall's direction of slip: 0 is left-lateral, and 90 a thrust."""
    slip_m: Annotated[float, Field(gt=0, le=100)]
    """The final slip."""
    rise_time_s: Annotated[float, Field(ge=0.01, le=300)]
    """How long each point takes to slip."""
    rupture_speed_strike_km_s: Speed
    """The speed of the front along strike, C1."""
    rupture_speed_dip_km_s: Annotated[float, Field(ge=0.1)] | None = None
    """Its speed along dip, C2. Without it the whole width breaks at once."""
    vp_km_s: Speed = 6.0
    """The medium's P-wave speed."""
    vs_km_s: Speed = 3.5
    """The medium's S-wave speed."""
    first_corner: Corner = "bottom_start"
    """Where rupture begins: at the bottom or top, and at the start or end of strike."""

    def built(self) -> Fault:
        return Fault(**self.model_dump(exclude={"latitude_deg", "longitude_deg"}))


class AroundFault(Parameters):
    fault: FaultParameters
    """The source."""
    sites: Annotated[Sequence[SiteParameters], Field(min_length=1, max_length=2000)]
    """Where to compute the motion. A site with no name is named after its place."""
    half_space_offset: bool = False
    """An extension: end on Okada's offset for a half-space, which has the ground's free surface."""
    earthquake_type: EarthquakeType | None = None
    """For the model that the result is set beside; by default, by the fault's depth. It changes no motion."""
    time_step_s: float
    duration_s: float

    @property
    def sample_count(self) -> int:
        return round(self.duration_s / self.time_step_s)

    @model_validator(mode="after")
    def _sites_can_be_placed(self) -> Self:
        require_distinct_names(self.sites)
        if self.sample_count < 2:
            raise ValueError("duration_s must be at least two time steps")
        for site in self.sites:
            self.fault.site(site)
        return self

    def placed(self, site: SiteParameters) -> tuple[Fault, Site]:
        """The fault and the site on a plane whose north is the site's own."""
        fault = self.fault.built()
        if isinstance(site, SiteByDistance):
            return fault, self.fault.site(site)
        centre = self.fault.centre_for(site)
        return place_site(fault, centre, (site.latitude_deg, site.longitude_deg), site.name)

    def record(
        self, name: str, site: SiteParameters, components: Sequence[Component], magnitude: float | None = None
    ) -> Record:
        fault = self.fault
        return Record(
            name=name,
            time_step_s=self.time_step_s,
            origin="generated",
            station=site.station,
            event=Event(
                latitude_deg=fault.latitude_deg,
                longitude_deg=fault.longitude_deg,
                depth_km=fault.centre_depth_km,
                magnitude=magnitude,
            ),
            stated_distance_km=site.distance_km if isinstance(site, SiteByDistance) else None,
            components=tuple(components),
        )


class SiteItem(MotionItem):
    site: str
    """The site's name."""
    distance_km: float
    """From the point above the fault's centre."""
    azimuth_deg: float
    """From that point to the site."""
    fault_distance_km: float
    """To the nearest point of the fault."""
    p_arrival_s: float
    """After the rupture begins."""
    s_arrival_s: float
    """After the rupture begins."""
    offset_cm: dict[str, float]
    """The permanent displacement, by component."""
    half_space_offset_cm: dict[str, float] | None = None
    """What it is on a half-space, which has the ground's free surface."""
    moment_magnitude: float | None = None
    """Of the fault's size and slip."""
    spectrum: SpectrumBesideModel | None = None
    """The motion's, beside Morikawa and Fujiwara's for that magnitude on ground of 400 m/s."""


def site_fields(
    fault: Fault, site: Site, offset_cm: Floats, half_space_cm: Floats, beside: BesideModel
) -> dict[str, Any]:
    """The fields that a `SiteItem` adds."""
    return {
        "site": site.name,
        "distance_km": site.distance_km,
        "azimuth_deg": site.azimuth_deg,
        "fault_distance_km": fault.distance_km(site),
        "p_arrival_s": fault.first_arrival_s(site, fault.vp_km_s),
        "s_arrival_s": fault.first_arrival_s(site, fault.vs_km_s),
        **{
            name: dict(zip(("ns", "ew", "ud"), (cm.round(5) + 0.0).tolist(), strict=False))
            for name, cm in (("offset_cm", offset_cm), ("half_space_offset_cm", half_space_cm))
        },
        "moment_magnitude": fault.moment_magnitude,
        "spectrum": SpectrumBesideModel.of(beside),
    }


A = TypeVar("A", bound=AroundFault)


def by_sites(parameters: A, store: Store, rows_each: int = 3) -> Plan[A]:
    """A few sites to a job."""
    if parameters.sample_count > store.limits.record_samples:
        raise InputError(
            f"duration_s over time_step_s makes {parameters.sample_count:,} samples; "
            f"the limit is {store.limits.record_samples:,}."
        )
    runs = pack(parameters.sites, lambda _: max(rows_each * parameters.sample_count, 50_000))
    return Plan(
        [parameters.model_copy(update={"sites": sites}) for sites in runs],
        samples=rows_each * parameters.sample_count * len(parameters.sites),
    )


def memory_mb(parameters: AroundFault, store: Store) -> float:
    return 250 + 8e-6 * 60 * parameters.sample_count


M8_FAULT = {
    "length_km": 100, "width_km": 50, "centre_depth_km": 30, "strike_deg": 270, "dip_deg": 30, "rake_deg": 90,
    "slip_m": 3, "rise_time_s": 5, "rupture_speed_strike_km_s": 4.243, "rupture_speed_dip_km_s": 4.243,
}  # fmt: skip
