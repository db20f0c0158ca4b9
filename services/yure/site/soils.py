"""What is assumed of a layer when only its type of soil and its N-value are known."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from yure.errors import InputError
from yure.site.curves import Curve, HardinDrnevich, LinearSoil

Soil = Literal["sand", "clay", "gravel", "rock"]
BEDROCK_VS_M_S = 300.0  # engineering bedrock, in the specifications for highway bridges


@dataclass(frozen=True)
class SoilType:
    vs_at_one_blow_m_s: float
    bedrock_n_value: float  # also the end of the formula's range
    density_t_m3: float
    curve: Curve
    words: str  # a pattern for its names in a log

    def vs_m_s(self, n_value: float) -> float:
        """The road-bridge code's Vs = a N^⅓, and 50 m/s at N = 0."""
        return max(50.0, self.vs_at_one_blow_m_s * min(n_value, self.bedrock_n_value) ** (1 / 3))


_SANDY = HardinDrnevich(reference_strain=0.001, h_max=0.21)
_CLAYEY = HardinDrnevich(reference_strain=0.0018, h_max=0.17)
SOILS: dict[Soil, SoilType] = {
    "sand": SoilType(80, 50, 1.8, _SANDY, r"sand|cohesionless|砂|しらす|シラス|まさ|マサ|^(s[a-z]?|[ad]s)$"),
    "clay": SoilType(
        100,
        25,
        1.6,
        _CLAYEY,
        r"clay|silt|loam|peat|mud|cohesive|粘|シルト|ローム|腐植|有機質土|泥|ピート|^([cmo][hl]?|pt|[ad]c)$",
    ),
    "gravel": SoilType(
        80, 50, 2.0, _SANDY, r"gravel|cobble|boulder|礫|れき|レキ|玉石|砂利|^(g[a-z]?|[ad]g)$"
    ),
    "rock": SoilType(
        80, 50, 2.1, LinearSoil(), r"rock|stone|shale|granite|tuff|basalt|andesite|岩|土丹|基盤|^r$"
    ),
}
_MADE_GROUND = re.compile(r"fill|topsoil|made ground|盛土|埋土|表土|埋立|埋め|^(b|f|sf)$")


def soil_named(words: str) -> Soil:
    """The last soil in a name is the main one: silty sand and シルト質砂 are sand. So is plain fill."""
    name = unicodedata.normalize("NFKC", words).casefold().strip()
    name = re.sub(r"-?\d+$", "", re.split(r" with |, ", name)[0])  # As1 is a stratum of As
    ends = {
        soil: found[-1].end() for soil, one in SOILS.items() if (found := list(re.finditer(one.words, name)))
    }
    if ends:
        return max(ends, key=ends.__getitem__)
    if _MADE_GROUND.search(name):
        return "sand"
    raise InputError(f"The soil {words!r:.60} is not known. Write one of {', '.join(SOILS)}.")
