"""Names for the files that yure writes."""

import re
import unicodedata


def safe_name(text: str) -> str:
    """A file name of ASCII letters, digits, hyphens and underscores, which every system and solver takes."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    name = re.sub(r"[^A-Za-z0-9-]+", "_", letters.replace(":", ""))[:100].strip("_-") or "record"
    return f"{name}_" if re.fullmatch(r"(?i)con|prn|aux|nul|com\d|lpt\d", name) else name  # Windows' devices


class DistinctNames:
    """Gives out names that no two files share, even on a system where letter case does not count."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def new(self, stem: str, suffix: str = "") -> str:
        """The name asked for, or the same with _2, _3 and so on before its suffix."""
        name = stem + suffix
        first = name.casefold()
        while name.casefold() in self._counts:
            self._counts[first] += 1
            name = f"{stem}_{self._counts[first]}{suffix}"
        self._counts[name.casefold()] = 1
        return name
