"""What the records cover, and whether they are real."""

from yure.figures.words import listed
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared.openings import span
from yure.language import _, ngettext


def opening(view: StepView) -> Opening:
    items = view.items
    events, stations = ({getattr(item, name) for item in items} - {None} for name in ("event", "station"))
    magnitudes = span((item.magnitude for item in items), "{:g}".format)
    distances = span(item.distance_km for item in items)
    covered = listed(
        events and ngettext("{count} earthquake", "{count} earthquakes", len(events)),
        stations and ngettext("{count} station", "{count} stations", len(stations)),
        magnitudes and f"M {magnitudes}",
        distances and _("{distances} km from the epicentre", distances=distances),
    )
    made_up = any("synthetic" in item.tags for item in items)
    caution = _("Records tagged as synthetic were used. They were made up, and no design may rest on them.")
    return Opening(
        assumed={"skip_rows": None, "wrapped": None},
        derived=[(_("The records cover"), covered)] * bool(covered),
        cautions=[caution] * made_up,
    )
