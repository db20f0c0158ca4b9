"""What was imported: every peak against its distance, then the first few records."""

from itertools import cycle

from yure.figures.style import COLOURS, MOST_DRAWN, Figure, axis, figure, markers, text
from yure.kinds.core.kind import StepView, first_records
from yure.kinds.import_records.results import ImportedRecord
from yure.language import _

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
_MOST_NAMED = 12  # earthquakes in the legend


def _horizontal_gal(item: ImportedRecord) -> float:
    return max((peak for name, peak in item.pga_gal.items() if name != "ud"), default=0.0)


def _peaks(items: list[ImportedRecord]) -> Figure:
    by_event: dict[str, list[ImportedRecord]] = {}
    for item in items:
        by_event.setdefault(item.event or _("Unnamed earthquake"), []).append(item)
    drawn = []
    for (event, own), colour, symbol in zip(by_event.items(), cycle(COLOURS), cycle(_SYMBOLS)):
        name = event if len(by_event) <= _MOST_NAMED else ""
        points = markers(
            [i.distance_km or 0 for i in own], list(map(_horizontal_gal, own)), name, colour, 7, symbol
        )
        drawn.append(points | {"text": [text(item.name) for item in own]})
    return figure(
        _("Peak acceleration at the surface"),
        drawn,
        axis(_("Epicentral distance (km)"), log=True),
        axis(_("Larger horizontal peak (gal)"), log=True),
    )


def figures(view: StepView) -> list[Figure]:
    placed = [i for i in view.items if i.sensor == "surface" and i.distance_km and _horizontal_gal(i)]
    return ([_peaks(placed)] if len(placed) > MOST_DRAWN else []) + first_records(view)
