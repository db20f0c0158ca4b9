"""Text as people save it: with a byte-order mark, in UTF-16, in Shift_JIS or in a Windows code page."""

import codecs
import re
import unicodedata

from yure.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_CODE_PAGES = ["euc_jp", "cp1251", "cp1253", "gb18030", "cp949", "big5", "cp1252"]
# Korean and Chinese share their bytes, but Hangul ends at row C8, and common hanzi run on to row D7.
# Each has its strict form, its last everyday row, and the share of pairs that lie from row B0 to that one.
_DOUBLE_BYTE = {"cp949": ("euc_kr", 0xC8, 0.9), "gb18030": ("gb2312", 0xD7, 0.7)}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LINE_BEYOND_ASCII = re.compile(rb"^[^\n\x80-\xff]*+[\x80-\xff].*", re.MULTILINE)


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """The text of a file, without its byte-order mark. A mark stands before `encoding`."""
    chosen = find_encoding(content, encoding)
    try:
        return content.decode(chosen).lstrip("\ufeff").rstrip("\x1a")  # DOS ended files with Ctrl-Z
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(chosen, "ignore").count("\n") + 1
        raise InputError(
            f"Line {line} is not {chosen} text. Retype any odd character in it, save the file as UTF-8, or "
            "give its encoding, such as cp932."
        ) from None


def find_encoding(content: bytes, encoding: str | None = None) -> str:
    """The encoding that the file marks, else the one given, else the one that its bytes point to."""
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return marked
    if encoding:
        return check_encoding(encoding)
    start = content[:4096]
    for wide, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if 2 * high.count(0) > len(high) and not low.count(0) > len(low) // 20:
            return wide
    if len(_CONTROL.findall(start)) > len(start) // 100:
        raise InputError("It is not text.")
    if content.isascii():
        return "utf-8"
    sample = b"\n".join(_LINE_BEYOND_ASCII.findall(content[:20_000_000])[:2000])
    return "utf-8" if _mostly_utf8(sample) else _code_page(sample)


def is_doubtful(encoding: str) -> bool:
    """Whether `find_encoding` can have taken a few words of another code page for this one."""
    return not encoding.startswith(("utf", "cp932", "cp1252"))


def guess_warning(encoding: str) -> str:
    return f"It is not UTF-8, and was read as {encoding}. If its words look wrong, give encoding."


def check_encoding(encoding: str) -> str:
    """Python's name for a text encoding. Shift_JIS means Windows' form of it, as it does in practice."""
    try:
        name = codecs.lookup("cp932" if encoding.casefold() == "windows-31j" else encoding).name
    except (LookupError, ValueError):
        name = ""
    families = ("utf-", "cp", "iso", "euc", "gb", "big5", "mac", "koi8", "shift", "ascii", "tis")
    if not name.startswith(families):
        raise InputError(f"There is no encoding {encoding!r}. Common ones are utf-8, cp932 and cp1252.")
    return "cp932" if name == "shift_jis" else name


def plain(text: str) -> str:
    """With ordinary digits, letters, spaces and minus signs for full-width and typeset ones."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")


def unix_lines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _mostly_utf8(sample: bytes) -> bool:
    """A stray byte must not make a code page of it, which would garble every other name."""
    high = len(re.findall(rb"[\x80-\xff]", sample))
    stray = len(sample) - len(sample.decode("utf-8", "ignore").encode())
    return 3 * stray <= high


def _code_page(sample: bytes) -> str:
    if (japanese := _decoded(sample, "cp932")) and _reads_as_japanese(japanese):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) <= 2 * len(runs):  # accents and signs, scattered among ASCII letters
        return "cp1252" if _decoded(sample, "cp1252") is not None else "latin-1"
    # The first byte of each character that is not a sign.
    rows = [pair[0] for pair in re.findall(rb"[\x80-\xff].", sample) if pair[0] not in b"\xa1\xa3"]
    for encoding, (strict, last, share) in _DOUBLE_BYTE.items():
        if sum(0xB0 <= row <= last for row in rows) > share * len(rows) and _decoded(sample, strict):
            return encoding
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp932" if japanese else "cp1252"


def _reads_as_japanese(text: str) -> bool:
    """Western text can decode as Shift_JIS too, but gives rare kanji, or single ones inside words."""
    likely = total = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        around = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        total += len(run[0])
        if len(run[0]) > 1 or not re.search("[A-Za-z]", around):
            likely += sum(0x81 <= letter.encode("cp932", "replace")[0] <= 0x98 for letter in run[0])
    return 3 * likely >= total
