"""An array's coherency against frequency, with the fitted model."""

from yure.figures.style import COLOURS, GREY, MOST_DRAWN, Figure, axis, figure, line, markers
from yure.kinds.core.kind import StepView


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
            markers([float("nan")], [0], "Plane-wave", GREY, 5),
            line([float("nan")], [0], "Fitted", GREY, 2),
            line([float("nan")], [0], "Lagged", GREY, 1, "dot"),
            line(hz, item.noise_floor, "Noise floor of lagged", GREY, 1, "dash"),
        ]
        wave = f"{item.apparent_velocity_m_s:,.0f} m/s towards {item.propagation_azimuth_deg:.0f}°"
        title = f"Coherency of {item.component} at {item.stations} stations; the wave goes at {wave}"
        drawn.append(figure(title, traces, axis("Frequency (Hz)"), axis("Coherency", range=[-0.2, 1.02])))
    return drawn
