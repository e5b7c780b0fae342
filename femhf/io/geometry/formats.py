"""Molfiles, PDB and Turbomole files, and ASE's Atoms.

ASE's readers return atoms and positions only. The functions here add what they pass over:
further frames, missing lines, the unit, the charge and the spin.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from io import StringIO
from typing import Any

from femhf.errors import InputError
from femhf.io.geometry.rows import Row, read_atoms
from femhf.io.geometry.xyz import read_stated, read_totals
from femhf.molecule.geometry import (
    Atom,
    Geometry,
    check_size,
    periodic_error,
    pick_frame,
    require_symbol,
)

_Lines = list[tuple[int, str]]  # with their numbers in the file
_VALENCES = {"C": 4, "N": 3, "O": 2, "F": 1, "Si": 4, "P": 3, "S": 2, "Cl": 1}
_BOND_ORDERS = {1: 1.0, 2: 2.0, 3: 3.0, 4: 1.5}  # type 4 is aromatic


def from_ase(atoms: Any) -> Geometry:
    """An `ase.Atoms`, with the charge and spin of its `info`, or else of its initial values."""
    if atoms.pbc.any():
        raise periodic_error("pbc", "set atoms.pbc = False")
    geometry = _geometry(atoms, [f"atom {i + 1}" for i in range(len(atoms))])
    totals = {
        "charge": float(atoms.get_initial_charges().sum()),
        "spin": float(atoms.get_initial_magnetic_moments().sum()),
    }
    read_totals(totals, geometry)
    read_stated(atoms.info, "Atoms.info", geometry)
    return geometry


def read_molfile(text: str, frame: int | None) -> Geometry:
    record = _chosen(text, "$$$$", r".*V[23]000|M  END", frame)
    lines = [line for _, line in record]
    # Found by its version tag, because editors drop the blank lines of the header.
    start = next((i for i, line in enumerate(lines) if re.search("V[23]000", line.upper())), 3)
    place = f"line {record[min(start, len(record) - 1)][0]}"
    newer = any("V3000" in line.upper() for line in lines[start : start + 1])
    geometry = _read_v3000(record[start:]) if newer else _read_v2000(record, start, place)
    if len(geometry.atoms) > 1 and any(line[20:22] == "2D" for line in lines[:start]):
        raise InputError("the header marks it as a 2D drawing; export 3D coordinates")
    return geometry


def _read_v2000(record: _Lines, start: int, place: str) -> Geometry:
    lines = [line for _, line in record]
    try:
        atom_count, bond_count = int(lines[start][:3]), int(lines[start][3:6])
        block = record[start + 1 : start + 1 + atom_count]
        bond_lines = lines[start + 1 + atom_count :][:bond_count]
        bonds = [(int(line[:3]), int(line[3:6]), int(line[6:9])) for line in bond_lines]
        charges = {i + 1: _old_charge(line) for i, (_, line) in enumerate(block)}
        charges = _atom_property(lines, "CHG") or charges
        radicals = _atom_property(lines, "RAD")
    except (ValueError, IndexError) as error:
        raise InputError(f"{place}: the counts do not match the atoms and bonds below") from error
    if len(block) < atom_count or any(map(_is_atom_line, lines[start + 1 + atom_count :][:1])):
        raise InputError(f"{place}: the counts do not match the atoms and bonds below")
    check_size(atom_count)
    # Parsed here first, so that a bad label or number is reported with its line.
    rows = Geometry()
    read_atoms([Row(f"line {n}", " ".join(line.split()[:4])) for n, line in block], rows, (3, 0))
    plain = [f"{' '.join(map(repr, a.position))} {a.symbol.lstrip('@')}" for a in rows.atoms]

    from ase.io.sdf import read_sdf

    geometry = _through_ase(read_sdf, ["", "", "", lines[start], *plain], block)
    return _with_state(geometry, charges, radicals, bonds)


def _read_v3000(record: _Lines) -> Geometry:
    """The molfile's newer form, which ASE does not read."""
    blocks: dict[str, list[Row]] = defaultdict(list)
    block = ""
    for number, line in record:
        words = line.upper().split()[2:]
        if words[:1] in (["BEGIN"], ["END"]):
            block = "".join(words[1:2]) if words[0] == "BEGIN" else ""
        elif words:
            name = "COUNTS" if words[0] == "COUNTS" else block
            blocks[name].append(Row(f"line {number}", " ".join(line.split()[2:])))
    atoms = blocks["ATOM"]
    check_size(len(atoms))
    if [row.fields[1:2] for row in blocks["COUNTS"]] != [[str(len(atoms))]]:
        raise InputError(f"line {record[0][0]}: the counts do not match the atoms below")
    geometry = Geometry(unit="angstrom")
    read_atoms(atoms, geometry, (1, 2))

    def marked(key: str) -> dict[int, int]:
        found = (re.search(rf"(?i)\b{key}=(-?\d+)", row.text) for row in atoms)
        return {index: int(match[1]) for index, match in enumerate(found, start=1) if match}

    pairs = (re.match(r"\d+ (\d+) (\d+) (\d+)", row.text) for row in blocks["BOND"])
    bonds = [(int(pair[2]), int(pair[3]), int(pair[1])) for pair in pairs if pair]
    return _with_state(geometry, marked("CHG"), marked("RAD"), bonds)


def _with_state(
    geometry: Geometry,
    charges: dict[int, int],
    radicals: dict[int, int],
    bonds: list[tuple[int, int, int]],
) -> Geometry:
    geometry.charge = sum(charges.values())
    if radicals:  # 1, 2 and 3 mark a singlet, a doublet and a triplet
        geometry.spin = sum(max(kind - 1, 0) for kind in radicals.values())
    indices = range(1, len(geometry.atoms) + 1)
    ordinary = [i for i in indices if not charges.get(i) and i not in radicals]
    geometry.notes += _implicit_hydrogens(geometry, bonds, ordinary)
    return geometry


def read_pdb(text: str, frame: int | None) -> Geometry:
    for number, line in enumerate(text.split("\n"), start=1):
        # A cube of 1 Å is the format's way of saying that there is no crystal.
        if line.startswith("CRYST1") and not re.match(r"CRYST1(\s+[01]\.0*\b){3}", line):
            raise periodic_error(f"line {number}", "delete the CRYST1 line")
    model = _chosen(text, "END", "ATOM|HETATM", frame)
    block = [
        (n, line.ljust(80)) for n, line in model if re.match(r"\s*(ATOM|HETATM)", line.upper())
    ]
    check_size(len(block))
    plain, charge = [], 0
    for number, line in block:
        place = f"line {number}"
        if line[:6].upper() not in ("ATOM  ", "HETATM") or line[34:51:8] != "...":
            raise InputError(f"{place}: the coordinates are not in columns 31 to 54")
        if line[16] not in " A":
            raise InputError(f"{place}: an alternative location of an atom; keep only one")
        symbol = require_symbol(line[76:78].strip() or _element_of_name(line[12:16]), place)
        plain.append(f"{line[:6].upper()}{line[6:22]}   1{line[26:76]}{symbol.lstrip('@'):>2}")
        if formal := re.fullmatch(r"(\d)([+-])|([+-])(\d)", line[78:80]):
            charge += int("".join(sorted(formal[0])))  # the sign sorts before the digit

    from ase.io.proteindatabank import read_proteindatabank

    geometry = _through_ase(read_proteindatabank, plain, block)
    geometry.charge = charge or None
    if len(block) > 2 and all(atom.symbol != "H" for atom in geometry.atoms):
        geometry.notes.append("there is no hydrogen; PDB files often omit it, and none was added")
    return geometry


def read_turbomole(text: str, frame: int | None) -> Geometry:
    lines = list(enumerate(text.lower().split("\n"), start=1))
    groups = [i for i, (_, line) in enumerate(lines) if line.lstrip().startswith("$")]
    starts = [i for i in groups if lines[i][1].lstrip().startswith("$coord")]
    if not starts:
        raise InputError("no $coord group found")
    for number, line in lines:
        if re.match(r"\s*\$(periodic\s+[123]|coord.*frac)", line):
            raise periodic_error(f"line {number}", "delete $periodic and give Cartesian positions")
    start = starts[pick_frame(len(starts), frame)]
    if re.search(r"\d[\s,;]+[-+.]*\d", lines[start][1]):
        raise InputError(f"line {lines[start][0]}: an atom stands on the $coord line; move it down")
    end = next((i for i in groups if i > start), len(lines))
    rows = [Row(f"line {number}", line) for number, line in lines[start + 1 : end]]
    rows = [row for row in rows if row.fields]
    check_size(len(rows))
    # Not through ASE, which converts with another value of the bohr and ignores "angs".
    geometry = Geometry(unit="angstrom" if "angs" in lines[start][1] else "bohr")
    read_atoms(rows, geometry, (3, 0))
    if charge := re.search(r"\$(?:eht.*charge\s*=|chrg)\s*([+-]?\d+)", text):
        geometry.charge = int(charge[1])
    if spin := re.search(r"\$(?:eht.*unpaired\s*=|spin)\s*(\d+)", text):
        geometry.spin = int(spin[1])
    return geometry


def _chosen(text: str, separator: str, content: str, frame: int | None) -> _Lines:
    """One of the records between `separator` lines that hold a line of `content`."""
    records: list[_Lines] = [[]]
    for number, line in enumerate(text.split("\n"), start=1):
        if line.upper().startswith(separator):
            records.append([])
        else:
            records[-1].append((number, line))
    pattern = re.compile(content, re.IGNORECASE)
    records = [record for record in records if any(pattern.match(line) for _, line in record)]
    if not records:
        raise InputError("no atoms found in the format that the file's name suggests")
    return records[pick_frame(len(records), frame)]


def _through_ase(reader: Callable[..., Any], lines: list[str], block: _Lines) -> Geometry:
    places = [f"line {number}" for number, _ in block]
    try:
        with warnings.catch_warnings(action="ignore"):
            atoms = reader(StringIO("\n".join(lines) + "\n"))
    except (ValueError, KeyError, IndexError) as error:
        raise InputError(f"cannot read the atoms from {places[0]} on: {error}") from error
    return _geometry(atoms, places)


def _geometry(atoms: Any, places: list[str]) -> Geometry:
    check_size(len(atoms))
    described = zip(atoms.get_chemical_symbols(), atoms.positions.tolist(), places, strict=True)
    return Geometry(
        [Atom(require_symbol(label, place), xyz, place) for label, xyz, place in described],
        unit="angstrom",
    )


def _is_atom_line(line: str) -> bool:
    return re.match(r"(\s*-?\d+\.\d+){3}\s+[A-Za-z]", line) is not None


def _old_charge(atom_line: str) -> int:
    """The atom block codes +3 … -3 as 1 … 7; 4 is a radical."""
    code = int((atom_line.split()[5:6] or ["0"])[0])
    return 4 - code if code else 0


def _atom_property(lines: list[str], name: str) -> dict[int, int]:
    """The values by atom in lines such as "M  CHG  2   1  -1   4   1"."""
    rows = [line.split()[3:] for line in lines if line.upper().split()[:2] == ["M", name]]
    return {
        int(i): int(value) for row in rows for i, value in zip(row[::2], row[1::2], strict=True)
    }


def _implicit_hydrogens(
    geometry: Geometry, bonds: list[tuple[int, int, int]], candidates: list[int]
) -> list[str]:
    used: dict[int, float] = defaultdict(float)
    for first, second, kind in bonds:
        used[first] += _BOND_ORDERS.get(kind, 1.0)
        used[second] += _BOND_ORDERS.get(kind, 1.0)
    if not bonds and any(atom.symbol == "H" for atom in geometry.atoms):
        return []  # converted from a format without bonds
    for index in candidates:
        atom = geometry.atoms[index - 1]
        if _VALENCES.get(atom.symbol, 0) - used[index] >= 1:
            return [
                (
                    f"{atom.place}: {atom.symbol} lacks a bond, so the file probably leaves "
                    "hydrogens implicit. None was added: export it with all hydrogens"
                )
            ]
    return []


def _element_of_name(name: str) -> str:
    """Without an element column, " CA " is a carbon and "CA  " calcium; "HG11" is a hydrogen."""
    if name[0] == "H" and " " not in name:
        return "H"
    return re.sub(r"[^A-Za-z]", "", name[:2])
