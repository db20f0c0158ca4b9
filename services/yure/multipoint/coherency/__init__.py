"""How alike the motions at two places are, once the wave's travel time is taken out.

A model is a frozen dataclass whose fields are its constants. Their bounds, and the docstring's Args, are
also its form in a batch, and its bounds in a fit.
"""

from collections.abc import Callable

from yure.multipoint.coherency.harichandran_vanmarcke import HarichandranVanmarcke
from yure.multipoint.coherency.luco_wong import LucoWong
from yure.multipoint.coherency.rounded import RoundedCoherency
from yure.record import Floats

__all__ = ["MODELS", "Coherency", "HarichandranVanmarcke", "LucoWong", "RoundedCoherency"]

# Lagged coherency from distance (m) and frequency (Hz), which broadcast against each other.
Coherency = Callable[[Floats, Floats], Floats]

MODELS: dict[str, Callable[..., Coherency]] = {
    "rounded": RoundedCoherency,
    "harichandran_vanmarcke": HarichandranVanmarcke,
    "luco_wong": LucoWong,
}
