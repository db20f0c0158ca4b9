"""Mexico's standard acceleration file, ASA 2.0, with up to twelve channels."""

import re
from datetime import datetime, timedelta

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.tabular.grid import agency_columns

_MONTHS = ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic")
_RULER = r"^-{9}\+-.*"


def _value(label: str, head: str) -> str:
    return found[1].strip() if (found := fields.search(rf"^ *{label}[^:\n]*:(.*)", head)) else ""


def _each(label: str, head: str) -> list[str]:
    """The values of channels 1 to 6 and 7 to 12, each after a slash."""
    lines = (_value(rf"{label}[^:\n]*{channels}", head) for channels in ("C1-C6", "C7-C12"))
    return [value.strip() for line in lines for value in line.split("/") if value.strip()]


def _place(label: str, head: str) -> tuple[float | None, float | None]:
    found = fields.search(rf"^ *COORDENADAS {label}.*\n.*", head)
    return fields.degrees(":", found[0].replace("\n", " ") if found else "")


def _time(label: str, head: str) -> datetime | None:
    """On the earthquake's date, which is written 2004/01/01 or 04 de ABRIL del 2010."""
    date, clock = _value("FECHA DEL SISMO", head).casefold(), _value(label, head)
    numbers = re.findall(r"\d+", date)
    if month := next((number for number, name in enumerate(_MONTHS, 1) if name in date), None):
        numbers.insert(1, str(month))
    if len(numbers) != 3 or not re.match(r"\d+:\d+", clock):
        return None
    return fields.written_moment(
        " ".join([*(numbers[::-1] if month or len(numbers[2]) == 4 else numbers), clock])
    )


def _recording(head: str) -> Recording:
    origin_time, start_time = _time("HORA EPICENTRO", head), _time("HORA DE LA PRIMERA MUESTRA", head)
    if origin_time and start_time:  # midnight may lie between them
        start_time += timedelta(days=round((origin_time - start_time) / timedelta(days=1)))
    sizes = _value("MAGNITUD", head)
    size = next(
        filter(None, (fields.search(rf"{scale} *= *(\d\.?\d*)", sizes) for scale in ("Mw", "Ms", ""))), None
    )
    code = _value("CLAVE DE LA ESTACION", head)
    step, count = ((_each(label, head) or [""])[0] for label in ("INTERVALO DE MUESTREO", "NUM. TOTAL"))
    return Recording(
        name=fields.title(code or "record", start_time or origin_time),
        time_step_s=fields.positive(step, "the time step"),
        count=round(fields.positive(count, "the number of samples")),
        raw=True,
        start_time=start_time,
        sensor="structure"
        if fields.search("estructura|edificio", _value("TIPO DE SUELO", head))
        else "surface",
        station=fields.station_of(
            code, None, *_place("DE LA ESTACION", head), fields.first_number(_value("ALTITUD", head))
        ),
        event=fields.event_of(
            None,
            origin_time,
            *_place("DEL EPICENTRO", head),
            fields.first_number(_value("PROFUNDIDAD FOCAL", head)),
            size and float(size[1]),
            is_mw=size and size[0].lower().startswith("mw"),
        ),
    )


def _read(source: InputFile) -> list[Channel]:
    text = source.cards
    data = fields.need(
        rf"DATOS DE ACELERACION.*\s+{_RULER}\n(?:.*\n){{0,6}}?{_RULER}", text[:30_000], "its samples"
    )
    head, recording = text[: data.start()], _recording(text[: data.start()])
    labels, steps, counts = (
        _each(label, head) for label in ("ORIENTACION", "INTERVALO DE MUESTREO", "NUM. TOTAL")
    )
    if not len(labels) == len(steps) == len(counts):
        raise InputError("Its header does not give each channel a direction, a step and a number of samples.")
    peaks = dict(enumerate(_each(r"ACEL\. MAX\. *\(", head)))
    rates = dict(enumerate(map(fields.first_number, _each("VEL. DE MUESTREO", head))))
    unit = find_unit(re.split(r"[ (]", _value("UNIDADES DE LOS DATOS", head))[0])
    columns = agency_columns(source, text.count("\n", 0, data.end()) + 1, 0, len(labels), whole=False)
    channels = []
    for number, (label, column) in enumerate(zip(labels, columns, strict=True)):
        with source.sparing_others(f"Channel {number + 1}"):
            values = column[
                : np.flatnonzero(~np.isnan(column))[-1] + 1
            ]  # a channel may end before the others
            count, step = (
                fields.positive(counts[number], "the count"),
                fields.positive(steps[number], "the step"),
            )
            if (rate_hz := rates.get(number)) and abs(rate_hz * step - 1) > 0.01:
                source.notes.append(
                    f"Its step of {step:g} s, which was used, is not its rate of {rate_hz:g} Hz."
                )
            samples = fields.samples(source, values, count) * (-1 if "-" in label else 1)
            peak = (peaks[number], find_unit("gal")) if number in peaks else None
            direction = find_direction(label.strip(" ;+-").upper().replace("O", "W"))
            channels.append(recording.channel(direction, samples, unit, time_step_s=step, stated_peak=peak))
    return channels


FORMATS = [
    Format(
        "Mexico ASA",
        lambda source: fields.search("^ *ARCHIVO ESTANDAR DE ACELERACION", source.head[:2000]),
        lambda source: [_recording(source.head)],
        _read,
    )
]
