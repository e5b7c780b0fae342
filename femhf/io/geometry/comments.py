"""What a comment, a title or `Atoms.info` says about the unit, the charge and the spin.

A clear statement is honoured. A hint such as "cation" leaves the charge unsettled, so that the
user must give it.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from femhf.errors import InputError
from femhf.io.geometry.rows import Row
from femhf.molecule.checks import unit_warnings
from femhf.molecule.geometry import Geometry, periodic_error
from femhf.molecule.units import spelled_unit

MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet", "octet")
# "0 1" as in Psi4 and Gaussian. QCElemental adds the molecule's name.
CHARGE_LINE = r"[\s#\"]*([+-]?\d\d?)(?:\.0+)?[\s,;]+([1-9])(?:\.0+)?(?:[\s,;\"]+(.*))?"

_CHARGE = r"(?:(?:total|tot|net|molecular|mol|formal|overall)[_ -]?)?(?:charge|chrg|chg)|icharg"
_MULTIPLICITY = r"(?:(?:spin|molecular|total)[_ -]?)?mul(?:t|ti|tip|tiplicity)?|2S\s?\+\s?1"
_UNPAIRED = r"(?:n|num)?_?unpaired(?:[_ ]electrons)?|nopen|2S|(?:total_)?magmom"
_ELECTRONS = r"n(?:um)?_?elec(?:t|trons)?"
_SPIN = r"(?:total[_ ]?)?spin"
_BOTH = (
    rf"(?i)(?:{_CHARGE})\W{{1,3}}(?:and\W+)?(?:{_MULTIPLICITY})\W*?[\s=:(]"
    r"(?P<charge>[+-]?\d+)[ ,/]+(?P<multiplicity>\d+)"
)
_NUMBER = r"[+-]?\d+(?:[./]\d+)?(?:e[+-]?\d+)?"
_OTHER_CHARGES = r"(?i)\b(nuclear|partial|atomic|point|effective|core|mulliken|npa|nbo)[ -]charge"
_LONGEST_COMMENT = 200_000  # characters; extended XYZ may hold a Hessian there
_BOHR = r"bohrs?|a\.\s?u\b\.?|atomic[ _]units?"
_ANGSTROM = r"[aå]ngstr\w+|angs?\b|å"


def read_comments(rows: list[Row], into: Geometry) -> list[Row]:
    """Apply what the rows state to a geometry with its atoms; return those that state nothing."""
    rows = [row for row in rows if row.text.strip()]
    for row in rows:
        if len(row.text) > _LONGEST_COMMENT:
            raise InputError(f"{row.place} is too long for a comment: is it the right file?")
    silent = dict.fromkeys(rows)
    # In this order, because the meaning of a spin may depend on the charge.
    # A reader runs only on its cue, since compiling all their patterns would slow every start.
    for reader, cue in (
        (_read_physics, "cell|lattice|box|field"),
        (_read_unit, r"unit|bohr|a\.|au|a_?0|ang|å|[np]m|omet|atomic"),
        (_read_charge, r"ch[arg]|^\W*\d"),
        (_guess_charge, r"[qh]\s*[=:]|^\W*[+-]|(cat|an)ion|charge|elec|[\w\])^(][+⁺⁻-]|[²³]"),
        (_read_spin, "mul|2s|unpaired|nopen|uhf|spin|magmom"),
        (_guess_spin, r"[lt]et|spin|mult|broken|[sm]\s*[=:]|[3-7³⁴⁵⁶⁷][abspσπδd]"),
    ):
        for row in rows:
            if re.search(cue, row.text.lower()) and reader(row, into):
                silent.pop(row, None)
    return list(silent)


def read_keys(values: Mapping[str, object], place: str, into: Geometry) -> None:
    """Take the charge and spin from `Atoms.info`, or from the data items of an SDF record."""
    known = f"(?i)(?:pubchem_)?({_CHARGE}|{_MULTIPLICITY}|{_UNPAIRED}|{_SPIN}|{_ELECTRONS}|uhf)"
    matches = ((re.fullmatch(known, str(key)), value) for key, value in values.items())
    stated = " ".join(f"{match[1]}={value}" for match, value in matches if match)
    read_comments([Row(place, stated)], into)


def _stated(keys: str, name: str, row: Row, into: Geometry) -> Iterator[tuple[float, str]]:
    """Each value that follows one of the keys, and how a message should cite it."""
    link = r"""["'>]?(\s*=\s*|\s*:\s*|\s+(?:is\s+|of\s+)?|\s*\()["'(]*"""
    value = rf"(?:({_NUMBER})([+-]?)e?(?![\w+-]|\.\d)|(\S+))"
    for match in re.finditer(rf"(?i)(?<![\w+^])(?:{keys}){link}(?={value})", row.text):
        cited = f"{match[0]}{match[4] or match[2] + match[3]}"
        if match[2]:
            if "=" not in match[1]:
                into.notes.append(f"{row.place} was read as stating {cited}")
            top, _, bottom = match[2].partition("/")
            number = float(top) / (float(bottom or 1) or math.nan)
            yield -number if match[3] == "-" else number, f"{row.place}: {cited}"
        elif "=" in match[1] and not match[4].lower().startswith((*MULTIPLETS, "neutral")):
            yield math.nan, f"{row.place}: {cited}"
        elif re.match(r"[+-]?\d", match[4]):
            into.unsettled.setdefault(name, f"{row.place}: {cited!r} is not understood")


def _read_physics(row: Row, into: Geometry) -> bool:
    if re.search(r"(?i)\b(cell|lattice|box)\b\S*(\W+\d+\.?\d*\b){3}", row.text):
        raise periodic_error(row.place, "delete the cell")
    field = r"(?i)(?<!force )\b(e|electric_?|ext(ernal)?_)?field\s*[=:][\s\"'(\[,.0+xyz-]*[1-9]"
    if re.search(field, row.text):
        raise InputError(f"{row.place} states a field. Delete it there, and give it with --field")
    return False


def _read_charge(row: Row, into: Geometry) -> bool:
    text = re.sub(_OTHER_CHARGES, "", row.text)
    if pair := re.search(_BOTH, text):
        numbers = pair["charge"], pair["multiplicity"]
        into.state("charge", float(numbers[0]), f"{row.place}: charge {numbers[0]}")
        into.state("spin", float(numbers[1]) - 1, f"{row.place}: multiplicity {numbers[1]}")
        into.notes.append(f"{row.place} was read as charge {numbers[0]}, multiplicity {numbers[1]}")
        return True
    if joint := re.search(rf"(?i)(?:{_CHARGE})\W{{1,3}}(?:and\W+)?spin\W+\d+\W+\d", text):
        into.unsettled.setdefault("charge", f"{row.place}: {joint[0]!r} is not understood")
    stated = list(_stated(_CHARGE, "charge", Row(row.place, text), into))
    for value, place in stated:
        into.state("charge", value, place)
    return bool(stated) or _read_charge_line(row, into)


def _read_charge_line(row: Row, into: Geometry) -> bool:
    if not (match := re.fullmatch(CHARGE_LINE, row.text)):
        return False
    charge, spin, name = int(match[1]), int(match[2]) - 1, (match[3] or "").strip()
    meant = f"charge {charge}, multiplicity {spin + 1}"
    # The numbers may also count the steps of a scan.
    if (name or abs(charge) > 9) and not into.allows(spin, charge):
        return False
    if (charge or spin) and re.match(rf"{_NUMBER}(\s|,|$)", name):
        into.unsettled.setdefault("charge", f"{row.place} may or may not state {meant}")
        return False
    into.state("charge", charge, f"{row.place}: charge {charge}")
    into.state("spin", spin, f"{row.place}: multiplicity {spin + 1}")
    if charge or spin:
        into.notes.append(f"{row.place} was read as {meant}")
    return True


def _guess_charge(row: Row, into: Geometry) -> bool:
    """Short keys and formulae count only where no charge is stated in full."""
    if into.charge is not None:
        return False
    for count, place in _stated(_ELECTRONS, "charge", row, into):
        if count != sum(into.numbers):  # an ion's, or only the valence electrons
            into.unsettled.setdefault("charge", f"{place} is not the neutral molecule's number")
    short = re.search(r"(?<![\w^])(?:[qQ]|ch)\s*[=:]\s*([+-]?\d)(?:\.0*)?(?![\w+-]|\.\d)", row.text)
    # Alone, q may well be the coordinate of a scan.
    if short and re.search(rf"(?i)\b(s|m|ms|{_MULTIPLICITY}|spin)\s*[=:]", row.text):
        into.charge, cited = int(short[1]), short[0]
    elif ion := _ion(row.text, into):
        into.charge, cited = ion
    else:
        hints = (
            r"(?i)\b(mono|di|tri|tetra)?(cat|an)ion(ic)?\b(?!-(pi|π))|(?<!un)\bcharged\b"
            r"|(?<!\w)([+-][1-9]|[1-9][+-]) charge\b|^\W*?([+-][1-9]|[1-9][+-])\)?\s*$"
            r"|charge(\w*\s*=\s*|_?)[+-]?[1-9](?![\d.])"
        )
        text = re.sub(_OTHER_CHARGES, "", row.text)
        hint = short if short and int(short[1]) else re.search(hints, text)
        if hint and "neutral" not in row.text.lower():
            into.unsettled.setdefault("charge", f"{row.place}: {hint[0]!r} hints at a charge")
        return False
    if into.charge:
        into.notes.append(f"{row.place}: {cited!r} was read as charge {into.charge:+d}")
    return True


def _ion(text: str, geometry: Geometry) -> tuple[int, str] | None:
    """The charge on a formula of these very atoms: OH-, NH4+, SO4^2-, NO(1+), [CO3]2-."""
    atoms = Counter(atom.symbol for atom in geometry.atoms)
    text = text.translate(str.maketrans("⁺⁻", "+-")).replace("²", "^2").replace("³", "^3")
    formula = r"(?<![\w+-])\[?((?:[A-Z][a-z]?\d{0,3}){1,20})\]?"
    ending = r"(?:(?:\^\{?|\(| (?=\d[+-]))?(\d?)(\++|-+)|(?:\^|\(|(?=\+))([+-]\d))(?![\w+-]|\.\d)"
    for match in re.finditer(formula + ending, text):
        name, size, signs, signed = match.groups()
        readings = [(name, int(signed or f"{signs[0]}{size or len(signs)}"))]
        if name[-1].isdigit() and not size and signs in ("+", "-"):  # SO42-
            readings.append((name[:-1], int(signs + name[-1])))
        for stem, charge in readings:
            counts: Counter[str] = Counter()
            for symbol, count in re.findall(r"([A-Z][a-z]?)(\d*)", stem):
                counts[symbol] += int(count or 1)
            if counts == atoms:
                return charge, match[0] + ")" * ("(" in match[0])
    return None


def _read_spin(row: Row, into: Geometry) -> bool:
    if re.search(_BOTH, row.text):  # read with the charge
        return True
    stated = [(n - 1, place) for n, place in _stated(_MULTIPLICITY, "spin", row, into)]
    unpaired = _UNPAIRED + r"|uhf(?=[\s=:]+\d\b(?![-.]))"  # not "UHF -76.02" or "UHF 6-31G"
    stated += [(abs(n), place) for n, place in _stated(unpaired, "spin", row, into)]
    counted = re.findall(r"(?i)(?<![\w.=])(\d\d?) unpaired e", row.text)
    stated += [(float(n), f"{row.place}: {n} unpaired") for n in counted]
    for value, place in stated:
        into.state("spin", value, place)
    if stated:
        return True
    for value, place in (stated := list(_stated(_SPIN, "spin", row, into))):
        # Programs mean S, 2S or 2S + 1 by "spin". Of the last two, one fits the electron count.
        if value % 1 == 0.5:
            value *= 2
        elif value >= 1 and value % 1 == 0 and not into.allows(int(value)):
            into.notes.append(f"{place} was read as the multiplicity")
            value -= 1
        into.state("spin", value, place)
    return bool(stated)


def _guess_spin(row: Row, into: Geometry) -> bool:
    """Short keys and words count only where no spin is stated in full."""
    if opposed := re.search(r"(?i)open.shell singlet|broken.symmetry", row.text):
        into.broken_symmetry = True
        into.notes.append(f"{row.place}: {opposed[0]!r} was read as --break-symmetry")
    if into.spin is not None:
        return False
    words = re.finditer(rf"(?i)(?<![a-z])({'|'.join(MULTIPLETS)})(?![a-z])", row.text)
    found = {MULTIPLETS.index(word[1].lower()): word[0] for word in words}
    for total in re.finditer(
        r"(?<![\w^(])(?:S|M[sS])\s*[=:]\s*(\d)(/2|\.50*|\.0*)?(?![\w./])", row.text
    ):
        half = total[2] or ""
        found[int(total[1]) if half == "/2" else 2 * int(total[1]) + ("5" in half)] = total[0]
    if into.charge is not None and (
        key := re.search(r"\b[mM]\s*[=:]\s*([1-9])(?![\w.])", row.text)
    ):
        found[int(key[1]) - 1] = key[0]
    if len(found) == 1:
        [(into.spin, cited)] = found.items()
        if into.spin > 1:
            into.notes.append(f"{row.place}: {cited!r} was read as --spin {into.spin}")
        return True
    terms = (
        r"high.spin|mult_?[2-9](?!\d)"
        r"|(?<![\w.,-])\^?[3-7³⁴⁵⁶⁷](?:[AB][12][gu]?\b|A[\"']|[ΣΠΔ]|Sigma|Pi\b|Delta)"
    )
    if hint := " and ".join(found.values()) or "".join(re.findall(terms, row.text)[:1]):
        into.unsettled.setdefault("spin", f"{row.place}: {hint!r} leaves the spin open")
    return False


def _read_unit(row: Row, into: Geometry) -> bool:
    subject = r"(?:length[_ ]?|distance[_ ]?)?units?|coord\w*|geometry|positions?|lengths|distances"
    names = rf"{_BOHR}|{_ANGSTROM}|(?-i:au|AU|nm|pm)\b|a_?0\b|atomic$|(?:nano|pico)met\w+"
    other = r"(?i)\b(energy|force|gradient|dipole|time)[ _]units?"
    text = re.sub(other, "", row.text)
    if stated := re.search(
        rf"(?i)\b(?:{subject})\W+(?:(?:are|given|in|units?|of)\W+){{0,4}}({names})", text
    ):
        unit = spelled_unit(stated[1])
    elif alone := re.fullmatch(r"(?i)\s*units?[\s=:]+(\S+)\s*", text):
        unit = spelled_unit(alone[1])
        if unit is None and alone[1].lower() not in ("ev", "hartree", "metal", "real"):
            raise InputError(f"{row.place}: unknown unit {alone[1]!r}; give angstrom or bohr")
    else:
        unit = "bohr" if into.unit is None and _mentions_bohr(text, into) else None
    if unit is None:
        return False
    if into.unit not in (None, unit):
        raise InputError(f"{row.place} states the unit {unit}, but the rest is in {into.unit}")
    if unit != "angstrom" and not re.search(r"(?i)\bunits?\s*=|^\s*units?\b", text):
        into.notes.append(f"{row.place} was read as stating that the coordinates are in {unit}")
    into.unit = unit
    return True


def _mentions_bohr(text: str, geometry: Geometry) -> bool:
    """Whether a passing mention of the bohr is about the coordinates, as they stand."""
    bohr = rf"(?:{_BOHR}|(?:(?<=[(\[/{{])|(?<=in )|^\s*)(?-i:au|AU|a0)\b)"
    if not re.search(f"(?i){bohr}", text) or re.search(f"(?i){_ANGSTROM}", text):
        return False
    positions = np.array([atom.position for atom in geometry.atoms], dtype=float).reshape(-1, 3)
    if not np.all(np.abs(positions) < 1e6):
        return False
    # "H2 at 1.4 bohr" often stands above ångströms, so the distance must be there.
    quantity = rf"(?i)(?<![a-z\d])(\d+\.?\d*)\s*\(?{bohr}"
    lengths = [float(length) for length in re.findall(quantity, text)]
    distances = [math.dist(*pair) for pair in combinations(positions, 2)]
    if any(math.isclose(a, b, rel_tol=1e-3) for a in lengths for b in distances):
        return True
    others = (
        rf"(?i)\b(energ|dipole|moment|grad|force|field|(?-i:E\b))[^,;]{{0,30}}?{bohr}"
        rf"|(from|per|niels) {bohr}|(ha|hartree|eh)/bohr|bohr('s| (model|radius|magneton))"
    )
    rest = re.sub(others, "", re.sub(quantity, "", text)).lower()
    # Atomic units may be those of an energy, so the bonds must bear them out.
    plausible = not unit_warnings(geometry.numbers, positions, "bohr")
    return "bohr" in rest or (plausible and re.search(f"(?i){bohr}", rest) is not None)
