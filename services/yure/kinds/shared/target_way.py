"""What the ways to name a target spectrum share."""

from typing import Annotated

from pydantic import Field

from yure.kinds.core.kind import Store
from yure.parameters import Way
from yure.targets.spectrum import TargetSpectrum


class TargetWay(Way):
    scale: Annotated[float, Field(ge=1e-3, le=1e3)] = 1
    """A factor on the whole spectrum."""

    def written_spectrum(self) -> TargetSpectrum | None:
        """The spectrum, if it needs nothing stored: then it is checked when the batch is."""
        return None

    def spectrum(self, store: Store) -> TargetSpectrum:
        """Pass its `warnings` on to the user."""
        spectrum = self.written_spectrum()
        assert spectrum, "a target that is not written out overrides this"
        return spectrum
