"""What a `finite_fault` step reports."""

import numpy as np

from yure.finite_fault import Patch, SourceModel
from yure.kinds.core.kind import MotionItem, Result
from yure.kinds.shared.beside_model import SpectrumBesideModel
from yure.record import EarthquakeType


class FiniteFaultItem(MotionItem):
    site: str
    """The site's name."""
    realisation: int
    """Its number. The sites of one realisation share a rupture."""
    distance_km: float
    """From the point above the fault's centre."""
    azimuth_deg: float
    """From that point to the site."""
    rupture_distance_km: float
    """To the nearest point of the fault."""
    joyner_boore_distance_km: float
    """To the fault's outline on the surface."""
    vs30_m_s: float | None
    """Of generic ground; None for a site's own."""
    hypocentre_along_strike_km: float
    """Where this rupture started, from the fault's centre."""
    hypocentre_down_dip_km: float
    """And from its top edge."""
    start_s: float
    """When the record starts, after the rupture does."""
    significant_duration_s: float
    """From 5% to 95% of the energy, as the mean of the horizontals."""
    spectrum: SpectrumBesideModel
    """The motion's, beside Morikawa and Fujiwara's. For a site's own ground, theirs is on 350 m/s."""


class PatchUsed(Result):
    name: str
    """An asperity, the background, or one of your own."""
    along_strike_km: float
    """Of its centre, from the fault's."""
    down_dip_km: float
    """Of its centre, from the fault's top edge."""
    length_km: float
    """Along strike."""
    width_km: float
    """Along dip."""
    area_km2: float
    """The background's is less the asperities'."""
    moment_n_m: float
    """Its seismic moment."""
    slip_m: float
    """Its mean slip."""
    stress_mpa: float
    """Its stress drop."""
    short_period_level_n_m_s2: float
    """The plateau of its acceleration source spectrum."""

    @classmethod
    def of(cls, patch: Patch, source: SourceModel) -> "PatchUsed":
        return cls(
            **{name: getattr(patch, name) for name in cls.model_fields if hasattr(patch, name)},
            slip_m=source.medium.slip_m(patch.moment_n_m, patch.area_km2),
            stress_mpa=patch.short_period_level_n_m_s2 / source.medium.level_per_mpa(patch.area_km2),
        )


class FiniteFaultSummary(Result):
    moment_magnitude: float
    """As given or derived."""
    earthquake_type: EarthquakeType
    """As given."""
    fault: dict[str, float]
    """Its size and attitude, as given or derived."""
    patches: list[PatchUsed]
    """The source."""
    motions: int
    """How many the ratio is of."""
    periods_s: list[float]
    """Of the ratio."""
    ratio_to_model: list[float]
    """The geometric mean of the motions' spectra over Morikawa and Fujiwara's median."""


def combine(summaries: list[FiniteFaultSummary]) -> FiniteFaultSummary:
    counts = [summary.motions for summary in summaries]
    logs = np.average(np.log([summary.ratio_to_model for summary in summaries]), axis=0, weights=counts)
    return summaries[0].model_copy(update={"motions": sum(counts), "ratio_to_model": np.exp(logs).tolist()})
