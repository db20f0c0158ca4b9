"""What a `process` step takes."""

from typing import Annotated

from pydantic import Field

from yure.kinds.core.splitting import OverRecords
from yure.signal.operations import Operation


class ProcessParameters(OverRecords):
    """Make a new record from each, by baseline correction, filtering, trimming, resampling and the like."""

    operations: Annotated[list[Operation], Field(min_length=1, max_length=50)]
    """Applied in this order. A record that one of them cannot be applied to is left out, with the reason."""
