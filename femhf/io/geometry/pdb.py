"""PDB files, and their dialects with partial charges: PQR and AutoDock's PDBQT.

Not through ASE, whose reader guesses elements from names and passes over charges.
"""

import re

from femhf.errors import InputError
from femhf.io.geometry.atom_names import resolve_names
from femhf.io.geometry.comments import read_comments
from femhf.io.geometry.initial_values import read_charges
from femhf.io.geometry.rows import Row, coordinate, numbered_rows, pick_record
from femhf.molecule.geometry import Atom, Geometry, check_size, periodic_error, require_symbol

# Also a record whose name is damaged, so that it is refused rather than lost.
_ATOM = r"(?i)\s*(ATOM|HETATM)|(?!REMARK|CRYST1|SIGATM|SCALE|ORIGX|MTRIX).{26,}?( *-?\d+\.\d{3}){3}"
_PQR = r" +([+-]?\d\.\d{3,}) +\d\.\d{3,}(?: +([A-Za-z]{1,2}))?\s*"  # from column 55 on
_PDBQT = r" *([+-]?\d\.\d{3}) (\w\w?)\s*"  # from column 67 on
_AUTODOCK_TYPES = {
    "A": "C",
    "HD": "H",
    "HS": "H",
    "NA": "N",
    "NS": "N",
    "OA": "O",
    "OS": "O",
    "SA": "S",
}


def read_pdb(text: str, frame: int | None) -> Geometry:
    head = numbered_rows(re.split(r"\n(?:ATOM  |HETATM)", text[:1_000_000], maxsplit=1)[0])
    model = pick_record(text, r"(?:END(?!ROOT|BRANCH)|MODEL )", r"(?m)^(ATOM|HETATM)", frame)
    block = [row for row in model if re.match(_ATOM, row.text)]
    check_size(len(block))
    rest = list(dict.fromkeys(head + model))
    for place, line in rest:
        # A cube of 1 Å is the format's way of saying that there is no crystal.
        if line.startswith("CRYST1") and not re.match(r"CRYST1(\s+[01]\.0*\b){3}", line):
            raise periodic_error(place, "delete the CRYST1 line")
        if re.match(r"REMARK 350 +BIOMT1 +2 |MTRIX1 +2 (?!.* 1\s*$)", line):
            raise InputError(
                f"{place}: a symmetry operation generates further atoms; list them all"
            )

    named, elements, formal, partial = [], [], 0, []
    for place, line in block:
        line = line.ljust(80)
        if line[:6].upper() not in ("ATOM  ", "HETATM") or line[34:51:8] != "...":
            raise InputError(f"{place}: the coordinates are not in columns 31 to 54")
        if line[16] not in " A":
            raise InputError(f"{place}: an alternative location of an atom; keep only one")
        position = [coordinate(line[at : at + 8].strip(), place) for at in (30, 38, 46)]
        named.append(Atom(line[12:16], position, place))
        if match := re.fullmatch(_PQR, line[54:]):
            partial.append(float(match[1]))
            element = match[2]
        elif match := re.fullmatch(_PDBQT, line[66:]):
            partial.append(float(match[1]))
            element = _AUTODOCK_TYPES.get(match[2], match[2])
        else:
            element, charge = _element_and_charge(Row(place, line))
            formal += charge
        elements.append(require_symbol(element, place) if element else None)

    geometry = Geometry(resolve_names(named, elements), "angstrom", formal or None)
    titles = [row for row in rest if re.match(r"TITLE|COMPND|REMARK(?! +\d+ )", row.text)]
    read_comments([Row(place, line[6:]) for place, line in titles], geometry)
    read_charges(partial, block[0].place, geometry)
    if len(block) > 2 and 1 not in geometry.numbers:
        geometry.notes.append("there is no hydrogen; PDB files often omit it, and none was added")
    elif "\nTORSDOF" in text and 6 in geometry.numbers:
        geometry.notes.append("PDBQT files omit the hydrogens on carbon, and none was added")
    return geometry


def _element_and_charge(row: Row) -> tuple[str, int]:
    """From columns 77 to 80, or a column beside them. Old files have a line number there."""
    tail = row.text[75 if row.text[75:77].istitle() and row.text[76].isalpha() else 76 :].strip()
    match = re.fullmatch(r"([A-Za-z]{1,2})? *(?:(\d?)([+-])|([+-]\d)|\d*)", tail)
    if match is None:
        raise InputError(f"{row.place}: {tail[:20]!r} is no element and charge, such as O1-")
    return match[1] or "", int(match[4] or (match[3] and match[3] + (match[2] or "1")) or 0)
