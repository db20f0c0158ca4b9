"""An array's coherency against frequency, with the fitted model."""

from yure.figures.style import COLOURS, GREY, MOST_DRAWN, Figure, axis, figure, line, markers
from yure.figures.words import word
from yure.kinds.core.kind import StepView
from yure.language import _


def figures(view: StepView) -> list[Figure]:
    drawn = []
    for item in view.items[:MOST_DRAWN]:
        hz, traces = item.frequency_hz, []
        for curves, colour in zip(item.curves, COLOURS, strict=False):
            group = {"legendgroup": colour}
            traces += [
                markers(hz, curves.plane_wave, f"{curves.distance_m:,.0f} m", colour, 5) | group,
                line(hz, curves.fitted, "", colour, 2) | group,
                line(hz, curves.lagged, "", colour, 1, "dot") | group,
            ]
        traces += [
            markers([float("nan")], [0], _("Plane-wave"), GREY, 5),
            line([float("nan")], [0], _("Fitted"), GREY, 2),
            line([float("nan")], [0], _("Lagged"), GREY, 1, "dot"),
            line(hz, item.noise_floor, _("Noise floor of lagged"), GREY, 1, "dash"),
        ]
        title = _(
            "Coherency of {component} at {count} stations; "
            "the wave goes at {speed:,.0f} m/s towards {azimuth:.0f}°",
            component=word(item.component),
            count=item.stations,
            speed=item.apparent_velocity_m_s,
            azimuth=item.propagation_azimuth_deg,
        )
        drawn.append(
            figure(title, traces, axis(_("Frequency (Hz)")), axis(_("Coherency"), range=[-0.2, 1.02]))
        )
    return drawn
