"""Words that results hold in English, as a reader sees them in the current language."""

import re

from yure.language import N_, _, pgettext

_PLAIN = {
    **{name: name.upper() for name in ("ns", "ew", "ud", "h1", "h2", "pga", "pgv", "pgd", "psa", "sa")},
    **{name: name.upper() for name in ("si", "cav", "ml", "reml")},
    **{"rotd50": "RotD50", "rotd100": "RotD100", "jma_intensity": "JMA intensity"},
    **{"arias": "Arias intensity", "clough": "Clough", "takeda": "Takeda"},
    **{"hardin_drnevich": "Hardin–Drnevich", "darendeli": "Darendeli"},
}
# How the names of target spectra start. A longer one comes before any that starts it.
_TARGETS = (
    N_("JRA 2017 level {level} type {type}, ground {ground}"),
    N_("JRA 2017 level {level}, ground {ground}"),
    N_("Notification 1461, very rare"),
    N_("Notification 1461, rare"),
    N_("a table"),
)


def english_word(value: str) -> str:
    """The catalogues have these under the context `value`."""
    return _PLAIN.get(value, value.replace("_", " "))


def word(value: str) -> str:
    """One of a fixed set of values, such as a component, a method or a status. Never a user's own text."""
    return pgettext("value", english_word(value))


def target_name(name: str) -> str:
    """The names of Japan's codes are translated. A model's name and scenario stay as they are."""
    for message in _TARGETS:
        if found := re.match(re.sub(r"\{(\w+)\}", r"(?P<\1>\\w+)", message) + r"\b", name):
            return _(message, **found.groupdict()) + name[found.end() :]
    return name


def listed(*parts: object) -> str:
    """Those that are not empty, with the language's commas."""
    return pgettext("between parts", ", ").join(str(part) for part in parts if part)


def ground_class_name(number: int) -> str:
    return _("class {number}", number="I" * number)
