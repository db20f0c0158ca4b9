"""What a user writes for a `finite_fault` step."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from yure.finite_fault import Rectangle, Site, site_at_distance
from yure.kinds.core.splitting import Ensemble
from yure.kinds.finite_fault.grounds import GroundParameters, SiteWithGround
from yure.kinds.finite_fault.source import EarthquakeParameters
from yure.kinds.shared.sites import Degrees, SiteByDistance, require_distinct_names
from yure.parameters import FormLayout
from yure.signal.random_streams import generator

_GOLDEN_ANGLE_DEG = 137.50776  # steps of it spread any run of realisations evenly around the fault
_MOST_MOTIONS = 200_000


class FiniteFaultParameters(Ensemble, GroundParameters, EarthquakeParameters):
    """Horizontal motions of a scenario earthquake, by the Green's function sum of Japanese practice.

    A magnitude and a distance are enough. The step's ground serves every site that has none of its own.
    """

    layout = FormLayout(
        questions={
            "Where": {"At one distance": "distance_km* azimuth_deg", "At sites around a fault": "sites*"}
        }
    )

    distance_km: Annotated[float, Field(ge=0, le=2000)] | None = None
    """For one site: its distance from the nearest point of the fault. Give this or `sites`."""
    azimuth_deg: Degrees | None = None
    """With it: the direction from the fault's centre. By default the realisations go around the fault."""
    sites: Annotated[list[SiteWithGround], Field(min_length=1, max_length=20_000)] | None = None
    """Places around the fault. In one realisation they share one rupture."""
    fill_spectrum: bool | None = None
    """Restore what the plain sum lacks around 0.2-1 Hz, by default. False reruns published patches."""
    time_step_s: Annotated[float, Field(ge=0.001, le=0.05)] = 0.01
    """Of the motions."""

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if (self.distance_km is None) == (self.sites is None):
            raise ValueError("give either distance_km, from the fault, or sites")
        if self.sites and self.azimuth_deg is not None:
            raise ValueError("azimuth_deg goes with distance_km; each of `sites` has its own")
        if self.sites:
            require_distinct_names(self.sites)
            if len(self.sites) * self.realisations > _MOST_MOTIONS:
                raise ValueError(
                    f"sites times realisations is over {_MOST_MOTIONS:,} motions; use several steps"
                )
        self.places(self.source().fault, self.first_realisation)
        return self

    def places(self, fault: Rectangle, realisation: int) -> list[Site]:
        if self.distance_km is not None:
            around_deg = generator(self.seed, 0, 2).uniform(0, 360) + _GOLDEN_ANGLE_DEG * realisation
            azimuth_deg = around_deg if self.azimuth_deg is None else self.azimuth_deg
            return [site_at_distance(fault, self.distance_km, azimuth_deg, f"{self.distance_km:g} km")]
        return [self._place(site) for site in self.sites or ()]

    def _place(self, site: SiteWithGround) -> Site:
        if self.fault:
            return self.fault.site(site)
        if not isinstance(site, SiteByDistance):
            raise ValueError(
                f"site {site.name} has coordinates, so give a `fault` with latitude_deg and longitude_deg"
            )
        return Site(site.distance_km, site.azimuth_deg, site.name)

    def warnings(self) -> Iterator[str]:
        if self.patches and self.fill_spectrum is None:
            yield (
                "The patches' spectra are filled where the plain sum sags, by up to 4 times near 0.2-1 Hz. "
                "Set fill_spectrum: false if they were fitted with the plain sum, as most published ones "
                "were; else true."
            )
        if self.greens_function and sum(not site.ground_fields for site in self.sites or ()) > 1:
            yield "One Green's function serves several sites, but carries one station's ground and path."
