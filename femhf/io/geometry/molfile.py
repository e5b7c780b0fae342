"""MDL molfiles and SDF, in V2000 and V3000.

Not through ASE, whose reader takes the first record's atoms and passes over their charges.
"""

import math
import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from femhf.errors import InputError
from femhf.io.geometry.comments import read_comments, read_keys
from femhf.io.geometry.rows import Row, pick_record, read_atoms
from femhf.molecule.elements import ATOMIC_NUMBERS, COVALENT_RADII
from femhf.molecule.geometry import Geometry, check_size

# By the number of electrons, so that N+ counts as C.
_VALENCES = {5: 3, 6: 4, 7: 3, 8: 2, 9: 1, 14: 4, 15: 3, 16: 2, 17: 1}
_BOND_ORDERS = {1: 1.0, 2: 2.0, 3: 3.0, 4: 1.5}  # type 4 is aromatic
_EDITORS_BONDS = (0.825, 1.0, 1.5, 1.54)  # the one length that structure editors give every bond


class _Connections(NamedTuple):
    """Atoms count from 1."""

    bonds: list[tuple[int, int, int]]  # two atoms and the type
    charges: dict[int, int]
    radicals: dict[int, int]  # 1, 2 and 3 mark a singlet, a doublet and a triplet


def read_molfile(text: str, frame: int | None) -> Geometry:
    record = pick_record(text, r"\$\$\$\$", r"V[23]000|M  END|\d\.\d+ +[A-Z]", frame)
    # Found by its version tag, because editors drop the blank lines of the header.
    start = next((i for i, row in enumerate(record) if re.search("(?i)V[23]000", row.text)), 3)
    header, table = record[:start], record[min(start, len(record) - 1) :]
    for place, line in table:
        if re.match(r"A  +\d+\s*$|M  STY.* (SRU|MON|COP)|M  V30 \d+ SRU|M  RGP", line):
            raise InputError(f"{place}: an abbreviation or a polymer; export every atom")
    geometry = Geometry(unit="angstrom")
    newer = "V3000" in table[0].text.upper()
    connections = (_read_v3000 if newer else _read_v2000)(table, geometry)
    if not all(0 < end <= len(geometry.atoms) for bond in connections.bonds for end in bond[:2]):
        raise InputError(f"{table[0].place}: the counts do not match the atoms and bonds below")
    if len(geometry.atoms) > 1 and any(row.text[20:22] == "2D" for row in header):
        raise InputError("the header marks it as a 2D drawing; export 3D coordinates")

    if any(connections.charges.values()):
        geometry.charge = sum(connections.charges.values())
    if connections.radicals:
        geometry.spin = sum(max(kind - 1, 0) for kind in connections.radicals.values())
    items = ((re.match(r">.*<(.+)>", name.text), value) for name, value in pairwise(table))
    read_keys({name[1]: value.text for name, value in items if name}, "a data item", geometry)
    read_comments(header[:1] + header[2:], geometry)
    geometry.notes += _implicit_hydrogens(geometry, connections)
    if _looks_drawn(geometry, connections.bonds):
        geometry.notes.append(
            "the molecule is flat and its bonds have no real lengths, so it looks like a 2D "
            "drawing. It was taken as it stands: export 3D coordinates"
        )
    return geometry


def _read_v2000(table: list[Row], into: Geometry) -> _Connections:
    counts, *lines = (row.text for row in table)
    mismatch = InputError(f"{table[0].place}: the counts do not match the atoms and bonds below")
    try:
        atom_count, bond_count = int(counts[:3]), int(counts[3:6])
        bonds = [(int(b[:3]), int(b[3:6]), int(b[6:9])) for b in lines[atom_count:][:bond_count]]
        # The atom block codes +3 … -3 as 1 … 7, and a doublet as 4. Any M line overrules it.
        codes = [int((line.split()[5:6] or ["0"])[0]) for line in lines[:atom_count]]
        charges, radicals = _atom_property(lines, "CHG"), _atom_property(lines, "RAD")
    except (ValueError, IndexError) as error:
        raise mismatch from error
    atom_line = r"(\s*-?\d+\.\d+){3}\s+[A-Za-z]"
    if not 0 <= atom_count <= len(lines) or re.match(atom_line, "".join(lines[atom_count:][:1])):
        raise mismatch
    check_size(atom_count)
    block = table[1 : 1 + atom_count]
    read_atoms([Row(place, " ".join(line.split()[:4])) for place, line in block], into, (3, 0))
    return _Connections(
        bonds,
        charges or {i: 4 - code for i, code in enumerate(codes, start=1) if code},
        radicals or {i: 2 for i, code in enumerate(codes, start=1) if code == 4},
    )


def _atom_property(lines: list[str], name: str) -> dict[int, int]:
    """The values by atom in lines such as "M  CHG  2   1  -1   4   1"."""
    rows = [line.split()[3:] for line in lines if line.upper().split()[:2] == ["M", name]]
    return {
        int(i): int(value) for row in rows for i, value in zip(row[::2], row[1::2], strict=True)
    }


def _read_v3000(table: list[Row], into: Geometry) -> _Connections:
    blocks: dict[str, list[Row]] = defaultdict(list)
    block = continued = ""
    for place, line in table:
        line = continued + re.sub(r"^\s*\S+\s+\S+ ?", "", line).rstrip()
        continued = line[:-1] if line.endswith("-") else ""
        words = [] if continued else line.upper().split()
        if words[:1] in (["BEGIN"], ["END"]):
            block = "".join(words[1:2]) if words[0] == "BEGIN" else ""
        elif words:
            blocks["COUNTS" if words[0] == "COUNTS" else block].append(Row(place, line))
    atoms = blocks["ATOM"]
    check_size(len(atoms))
    if [row.fields[1:2] for row in blocks["COUNTS"]] != [[str(len(atoms))]]:
        raise InputError(f"{table[0].place}: the counts do not match the atoms below")
    read_atoms(atoms, into, (1, 2))
    order = {row.fields[0]: index for index, row in enumerate(atoms, start=1)}

    def marked(key: str) -> dict[int, int]:
        found = (re.search(rf"(?i)\b{key}=([+-]?\d+)", row.text) for row in atoms)
        return {index: int(match[1]) for index, match in enumerate(found, start=1) if match}

    pairs = (re.match(r"\s*\d+ +(\d+) +(\d+) +(\d+)", row.text) for row in blocks["BOND"])
    bonds = [(order.get(p[2], 0), order.get(p[3], 0), int(p[1])) for p in pairs if p]
    return _Connections(bonds, marked("CHG"), marked("RAD"))


def _implicit_hydrogens(geometry: Geometry, connections: _Connections) -> list[str]:
    used: dict[int, float] = defaultdict(float)
    for first, second, kind in connections.bonds:
        used[first] += _BOND_ORDERS.get(kind, 1.0)
        used[second] += _BOND_ORDERS.get(kind, 1.0)
    if not used and 1 in geometry.numbers:
        return []  # converted from a format without bonds
    for index, atom in enumerate(geometry.atoms, start=1):
        electrons = ATOMIC_NUMBERS.get(atom.symbol, 0) - connections.charges.get(index, 0)
        if index not in connections.radicals and _VALENCES.get(electrons, 0) - used[index] >= 1:
            return [
                (
                    f"{atom.place}: {atom.symbol} lacks a bond, so the file probably leaves "
                    "hydrogens implicit. None was added: export it with all hydrogens"
                )
            ]
    return []


def _looks_drawn(geometry: Geometry, bonds: list[tuple[int, int, int]]) -> bool:
    if not bonds or any(atom.position[2] for atom in geometry.atoms):
        return False
    numbers, lengths, unreal = geometry.numbers, [], False
    for first, second, _ in bonds:
        ends = numbers[first - 1], numbers[second - 1]
        lengths.append(math.dist(*(geometry.atoms[i - 1].position for i in (first, second))))
        usual = sum(COVALENT_RADII[number] for number in ends)
        # The length of a bond from carbon, nitrogen or oxygen to hydrogen hardly varies.
        unreal |= min(ends) == 1 and max(ends) in (6, 7, 8) and abs(lengths[-1] / usual - 1) > 0.1
    return unreal or any(all(abs(n - drawn) < 2e-3 for n in lengths) for drawn in _EDITORS_BONDS)
