"""Elements, ions and molecules given by name: He, F-, Be2+, H2O, NH3+."""

import re
from difflib import get_close_matches

from femhf.errors import InputError
from femhf.molecule.builtin import BUILTIN_NAMES, g2_names, named_molecule
from femhf.molecule.elements import ATOMIC_NUMBERS, BEYOND_RADON
from femhf.molecule.geometry import Atom, Geometry

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
# O^2-, O-2, O-- and O-. In O2- the digit is left with the name, for `_ion` to decide.
_CHARGED = re.compile(r"(.+?)(?:\^\{?(\d{0,2})([+-])\}?|\^?([+-])(\d{1,2})|(\++|-+))")
# Elements whose X2+ or X2- a chemist may well mean as a molecule.
_DIMERS = ("He", "Li", "B", "C", "N", "O", "F", "Ne", "Na", "P", "S", "Cl", "Ar", "Br", "I")


def read_name(text: str) -> Geometry | None:
    """What a name stands for, or None if it is no name."""
    name = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]*[⁺⁻]$", lambda raised: "^" + raised[0].translate(_RAISED), text)
    if name.upper() in ("H2+", "H2^+"):
        return named_molecule("H2+")
    if match := _CHARGED.fullmatch(name):
        sign = match[3] or match[4] or match[6][0]
        size = match[2] or match[5] or len(match[6] or sign)
        return _ion(match[1], int(f"{sign}{size}"), digit_may_be_charge=match[6] == sign)
    return _neutral(name)


def unknown_name(name: str) -> InputError:
    if name in BEYOND_RADON:
        return InputError(f"{name!r} lies beyond radon, the heaviest element supported")
    known = {each.lower(): each for each in (*g2_names(), *ATOMIC_NUMBERS, *BUILTIN_NAMES)}
    nearest = get_close_matches(name.lower(), known, n=1)
    hint = f" Did you mean {known[nearest[0]]!r}?" if nearest else ""
    return InputError(
        f"{name[:80]!r} is no file, element, ion or built-in molecule, and no geometry such as "
        f"'H 0 0 0; H 0 0 0.74'.{hint}"
    )


def _neutral(name: str) -> Geometry | None:
    """Case decides between CO and Co. Any other spelling must fit one name alone."""
    if name not in ATOMIC_NUMBERS and name not in BUILTIN_NAMES:
        if name in BEYOND_RADON:
            return None
        known = dict.fromkeys((*ATOMIC_NUMBERS, *BUILTIN_NAMES, *g2_names()))
        fits = [name] if name in known else [k for k in known if k.lower() == name.lower()]
        if len(fits) > 1:
            raise InputError(f"{name!r} is ambiguous: write {' or '.join(fits)}")
        if not fits:
            return None
        name = fits[0]
    if name in ATOMIC_NUMBERS:
        return Geometry([Atom(name, (0.0, 0.0, 0.0), name)], unit="bohr")
    return named_molecule(name)


def _ion(stem: str, charge: int, digit_may_be_charge: bool) -> Geometry | None:
    split = re.fullmatch(r"([A-Za-z]{1,2})([1-9]\d?)", stem)
    element = split[1].capitalize() if split else ""
    # Hydrogen's digit counts atoms, and CO2+ is no ion of cobalt.
    atomic = element in ATOMIC_NUMBERS and element != "H"
    if split and atomic and digit_may_be_charge and not _is_compound(split[1], stem):
        ion = _neutral(element)
        assert ion is not None
        ion.charge = charge * int(split[2])
        if element in _DIMERS and (split[2] == "2" or stem == "O3"):
            sign = "+" if charge > 0 else "-"
            ion.notes.append(
                f"{stem}{sign} was read as one {element} atom with charge {ion.charge:+d} "
                f"({element}^{split[2]}{sign}). For the molecular ion, give its geometry or "
                f"{stem} with --charge {charge}"
            )
        return ion
    ion = _neutral(stem)
    if ion is not None:
        ion.charge, ion.spin = charge, None
        if len(ion.atoms) > 1:
            ion.notes.append(f"read as {stem} with charge {charge:+d}, at the neutral's geometry")
    return ion


def _is_compound(letters: str, stem: str) -> bool:
    """Whether "CO2" or "NH3" names a molecule, where "Co2" names an element and a charge."""
    if len(letters) == 1 or letters in ATOMIC_NUMBERS:
        return False
    return stem.upper() in (*BUILTIN_NAMES, *g2_names())
