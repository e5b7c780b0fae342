"""Tinker's XYZ: a count with a title, then number, name, x, y, z, type and bonded atoms."""

from femhf.errors import InputError
from femhf.io.geometry.atom_names import resolve_names
from femhf.io.geometry.comments import read_comments
from femhf.io.geometry.rows import Row, coordinate, numbered_rows
from femhf.molecule.geometry import Atom, Geometry, check_size, periodic_error, pick_frame


def read_tinker(text: str, frame: int | None) -> Geometry:
    pick_frame(1, frame)
    counter, *rows = (row for row in numbered_rows(text) if row.text.strip())
    count, *title = counter.text.split()
    if not count.isdecimal():
        raise InputError(f"{counter.place}: Tinker's XYZ starts with the number of atoms")
    check_size(int(count))
    if rows and "." in rows[0].text.split()[0]:
        raise periodic_error(rows[0].place, "delete the box")
    if int(count) != len(rows):
        raise InputError(f"{counter.place} counts {count} atoms, but {len(rows)} lines follow")
    named = []
    for place, line in rows:
        _, name, *cells = [*line.split(), "", "", "", ""]
        named.append(Atom(name.ljust(5), [coordinate(cell, place) for cell in cells[:3]], place))
    geometry = Geometry(resolve_names(named, [None] * len(named)), "angstrom")
    read_comments([Row(counter.place, " ".join(title))], geometry)
    return geometry
