"""Output that survives a console or a log in any encoding."""

import codecs
import io
import sys
import unicodedata

# fmt: off
_SPELLED = {
    "±": "+/-", "×": "x", "·": "*", "≈": "~", "≤": "<=", "≥": ">=", "→": "->", "–": "-", "—": "-",
    "−": "-", "⟨": "<", "⟩": ">", "∞": "inf", "°": " deg", "²": "^2", "³": "^3", "√": "sqrt",
}
# fmt: on


def spell_out_what_cannot_be_encoded() -> None:
    codecs.register_error("femhf.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="femhf.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SPELLED:
        return _SPELLED[character]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].lower() if character.islower() else name[-1].capitalize()
    bare = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore")
    return (bare or character.encode("ascii", "backslashreplace")).decode()
