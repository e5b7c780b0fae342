"""The one place that decodes users' files, however they were saved or pasted."""

import codecs
import math
import re
import unicodedata
from pathlib import Path

from femhf.errors import InputError

# Far above any geometry, config or convergence table; it stops a wrong file from filling memory.
MAX_BYTES = 64 * 2**20

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_SIGNATURES = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save it as CSV or plain text",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV or plain text",
    b"%PDF-": "a PDF; paste its text into a plain file",
    b"\x1f\x8b": "compressed; unpack it first",
}
# Control characters that no text holds. Ctrl-Z, which ends a DOS file, is not among them.
_CONTROL = [chr(code) for code in (*range(9), *range(0x0E, 0x1A), *range(0x1C, 0x20))]
_OTHER_ENDS = "\r\x0b\x0c\x85\u2028\u2029"
_LINE_END = re.compile(f"\r*\n|[{_OTHER_ENDS}]")
_ASCII = bytes(range(128))
_LOOKALIKES = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63", "-"),
    **dict.fromkeys("\u2018\u2019\u201a", "'"),
    **dict.fromkeys("\u201c\u201d\u201e", '"'),
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_NUMBER = re.compile(
    r"""(?P<mantissa>[+-]?(?:\d+\.?\d*|\.\d+))
    (?: (?:[edq]|\*\^) (?P<letter>[+-]?\d+)                   # 1e-3, 1D-3, 1*^-3
      | \s*[×x*·]\s*10 (?:\^|\*\*|(?=-)) \{?(?P<caret>[+-]?\d+)\}?   # 1×10^-3, and 1×10-3 in a PDF
      | \s*[×x*·]\s*10 (?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<bare>[+-]\d{3})                                   # Fortran writes 0.1234-100
    )?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The file's text, passed through `clean_text`."""
    return clean_text(read_as_typed(path, encoding))


def read_as_typed(path: str | Path, encoding: str | None = None) -> str:
    """The file's text with "\\n" line ends, and every other character as it was typed.

    Unicode in any form is detected. Other files are read as Windows-1252 unless `encoding` says
    otherwise: every code page agrees on digits and Latin letters, so only labels can suffer.
    """
    data = _read_bytes(Path(path))
    for signature, kind in _BINARY_SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path} is not a text file: it is {kind}")
    try:
        text = data.decode(encoding) if encoding else _decode(data)
    except LookupError as error:
        raise InputError(f"unknown encoding {encoding!r}; try cp1251 or shift_jis") from error
    except UnicodeError as error:
        raise InputError(f"{path} is not a text file, or is cut short: {error}") from error
    text = _with_newlines(text.removeprefix("\ufeff"))
    if found := [at for at in map(text.find, _CONTROL) if at >= 0]:
        line = text.count("\n", 0, min(found)) + 1
        raise InputError(f"{path} is not a text file: line {line} holds binary data")
    return text


def clean_text(text: str) -> str:
    """Text with "\\n" line ends, plain spaces, dashes and quotes, and no invisible characters."""
    text = _with_newlines(text)
    if text.isascii():
        return text
    foreign = set(text.encode("utf-8", "replace").translate(None, _ASCII).decode())
    changes = {ord(each): _plain(each) for each in foreign if _plain(each) != each}
    return unicodedata.normalize("NFC", text.translate(changes) if changes else text)


def parse_number(text: str) -> float:
    """A finite number with a decimal point, such as 1e-3, 1.0D-03 or 1×10⁻³; else ValueError."""
    match = _NUMBER.fullmatch(clean_text(text).strip())
    if match is None or (match["bare"] and "." not in match["mantissa"]):
        raise ValueError(f"{text!r} is not a number")
    exponent = next((part for part in match.groups()[1:] if part), "0")
    value = float(f"{match['mantissa']}e{exponent.translate(_SUPERSCRIPTS)}")
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large a number")
    return value


def _with_newlines(text: str) -> str:
    text = text.rstrip("\x1a")
    if "\r\r" not in text:  # much faster than the pattern, which a long trajectory would feel
        text = text.replace("\r\n", "\n")
    return _LINE_END.sub("\n", text) if any(end in text for end in _OTHER_ENDS) else text


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError(f"no such file: {path}") from error
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES >> 20} MB: is it the right file?")
    return data


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if wide := _unmarked_wide_encoding(data):
        return data.decode(wide)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Line by line, because a file edited on two machines may mix the two.
        return "".join(_decode_line(line) for line in data.splitlines(keepends=True))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _unmarked_wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where its ASCII characters leave zero bytes."""
    head = data[:4096]
    for encoding, width in (("utf-32-le", 4), ("utf-32-be", 4), ("utf-16-le", 2), ("utf-16-be", 2)):
        characters = head.decode(encoding, errors="replace")
        if sum("\t" <= character <= "~" for character in characters) * width > len(head) / 2:
            return encoding
    return None


def _plain(character: str) -> str:
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if unicodedata.category(character) == "Cf":  # zero-width spaces, soft hyphens, stray marks
        return ""
    # Flattening a superscript or a fraction would change a number: 10³ is not 103.
    if unicodedata.decomposition(character).startswith(("<super>", "<fraction>")):
        return character
    return unicodedata.normalize("NFKC", character)
