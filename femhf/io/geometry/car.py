"""The CAR and ARC files of Materials Studio and DMol³."""

from femhf.io.geometry.initial_values import read_charges
from femhf.io.geometry.rows import coordinate, pick_record, read_atoms
from femhf.molecule.geometry import Geometry, check_size, periodic_error


def read_car(text: str, frame: int | None) -> Geometry:
    if "PBC=OFF" not in text[:200].upper():
        raise periodic_error("line 2", "write it with PBC=OFF")
    lines = pick_record(text, "!DATE.*", r"(?m)^end", frame)
    last = max(index for index, row in enumerate(lines) if row.text.lower().startswith("end"))
    rows = [row for row in lines[:last] if row.text.strip().lower() not in ("", "end")]
    check_size(len(rows))
    geometry = Geometry(unit="angstrom")
    read_atoms(rows, geometry, (7, 1))
    read_charges([coordinate(row.fields[-1], row.place) for row in rows], "charges", geometry)
    return geometry
