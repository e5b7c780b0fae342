"""What the name of a functional stands for in PySCF and Libxc, and whether femhf can do it."""

import ctypes
import io
import re
import warnings
from contextlib import redirect_stderr
from difflib import get_close_matches
from functools import cache
from math import isfinite
from typing import Any, NamedTuple

from femhf.errors import InputError
from femhf.spaces.base import Kernel
from femhf.terms.functional import Functional, Part

_DISPERSION = "has an empirical dispersion correction, which femhf does not add"
_NON_LOCAL = "has non-local correlation, which femhf does not evaluate"
# PySCF would drop some of these endings in silence, and read others as a subtraction.
_REFUSED_NAMES = {
    r"(?<![a-z0-9])(mp2|pt2)|b2-?(gp|k|t|nc|pi)?-?p-?(lyp|pw91)|mpw2k?-?plyp|dsd|dod|pwpb95|ptpss"
    r"|xyg|xdh|(?<!an)dh\b|(pbe0|scan0|wb97[xm])([-_]2\b|\(2\))|wb88pp86|wpbepp86|pr2scan": (
        "needs second-order perturbation theory, as double hybrids do, which femhf does not have"
    ),
    r"[-_+(](g?d[234]\w*|d|3c|ts|mbd|xdm|gcp)\b|[a-z0]d[34](bj|zero)?$": _DISPERSION,
    r"[-_+](nl|v)$|vv10|vdw-?_?df|-vdw": _NON_LOCAL,
}
_REFUSED_PARTS = {
    r"_(d|d3|3c|cf22d)$": _DISPERSION,
    r"vv10|_xc_.*vdw": _NON_LOCAL,
    r"_k_": "is a kinetic-energy functional",
    r"_epc": "correlates electrons with protons",
}
# From Libxc's xc.h. Asked for an energy that it lacks, Libxc ends the process.
_HAS_ENERGY, _THREE_DIMENSIONS, _NEEDS_LAPLACIAN, _VV10 = 1, 1 << 7, 1 << 15, 1 << 10
_YUKAWA = 1 << 9 | 1 << 12
_USUAL_NAMES = (
    *("hf", "rohf", "xalpha", "lda", "pbe", "blyp", "bp86", "pbe0", "b3lyp", "tpss", "tpssh"),
    *("scan", "r2scan", "m06-2x", "m06-l", "cam-b3lyp", "wb97x", "hse06"),
)


class Recipe(NamedTuple):
    code: str  # as PySCF reads it
    weights: dict[str, float]  # of Libxc's functionals, by their names
    kernel: Kernel  # of the exact exchange
    functional: Functional | None


@cache
def recipe_of(name: str) -> Recipe:
    """`name` is in lower case. What cannot be done exactly is refused, with the reason."""
    _refuse(name, name.replace(" ", ""), _REFUSED_NAMES)
    from pyscf.dft import libxc  # half a second, which Hartree–Fock does not pay

    code, given_omega, numbered = _parsed(name)
    weights = {_libxc_names()[number]: float(weight) for number, weight in numbered if weight}
    for number, _ in numbered:
        _refuse(name, _libxc_names()[number], _REFUSED_PARTS)
        if reason := _obstacle(_flags(number)):
            raise InputError(f"the method {name!r} {reason}")
    try:
        omega, long_range, short_range_excess = map(float, libxc.rsh_coeff(code))
    except (AssertionError, AttributeError, KeyError, ValueError):
        raise InputError(f"the method {name!r} needs one range parameter ω for all parts") from None
    if omega and short_range_excess:
        kernel = Kernel(round(long_range + short_range_excess, 14), -short_range_excess, omega)
    else:
        kernel = Kernel(long_range if omega else float(libxc.hybrid_coeff(code)))
    if not all(map(isfinite, [*weights.values(), *kernel])) or omega < 0:
        raise InputError(f"the method {name!r} needs finite weights, and a positive ω")
    if not weights and not any(kernel):
        raise InputError(f"the method {name!r} names no functional")
    functional = Functional(_parts(weights), given_omega or None) if weights else None
    return Recipe(code, weights, kernel, functional)


def _refuse(name: str, text: str, reasons: dict[str, str]) -> None:
    for pattern, reason in reasons.items():
        if re.search(pattern, text):
            raise InputError(f"the method {name!r} {reason}")


def _obstacle(flags: int) -> str | None:
    obstacles = {
        _NON_LOCAL: flags & _VV10,
        "is a model potential, and has no energy": not flags & _HAS_ENERGY,
        "is made for one or two dimensions": not flags & _THREE_DIMENSIONS,
        "needs the Laplacian of the density, which femhf does not have": flags & _NEEDS_LAPLACIAN,
        "separates ranges by a Yukawa kernel, and femhf has only erf(ωr)/r": flags & _YUKAWA,
    }
    return next((reason for reason, applies in obstacles.items() if applies), None)


def _parsed(name: str) -> tuple[str, float, list[tuple[int, float]]]:
    """The spelling that PySCF takes, its ω if it gives one, and Libxc's numbers with weights."""
    from pyscf.dft import libxc

    # Outside a formula a dash is a hyphen. To PySCF, pbe0-13 is PBE0 less functional number 13.
    formula = re.search(r"[*+,]", name)
    for code in [name] if formula else [name.replace("-", "_"), name.replace("-", "")]:
        try:
            with redirect_stderr(io.StringIO()) as doubts, warnings.catch_warnings(action="ignore"):
                (_, _, omega), numbered = libxc.parse_xc(code)
        except (AssertionError, IndexError, KeyError, NotImplementedError, ValueError):
            continue
        if matches := re.match(r"[^[]*\[(.*?)\]", doubts.getvalue()):  # it would pick one by chance
            choices = " or ".join(sorted(matches[1].lower().split(", ")))
            raise InputError(f"the method {name!r} is ambiguous: write {choices}")
        if all(number in _libxc_names() for number, _ in numbered):
            return code, float(omega), [(int(number), weight) for number, weight in numbered]
    raise _unknown(name)


def _unknown(name: str) -> InputError:
    from pyscf.dft import libxc

    names = [*libxc.XC_ALIAS, *libxc.XC_CODES]
    names += [full.partition("_XC_")[2] for full in names if "_XC_" in full]
    known = sorted({other.lower() for other in names})

    def mended(word: re.Match[str]) -> str:
        if word[0] in known:
            return word[0]
        usual = get_close_matches(word[0], _USUAL_NAMES, n=1, cutoff=0.74)
        nearest = usual or get_close_matches(word[0], known, n=1, cutoff=0.8)
        return (nearest or get_close_matches(word[0], _USUAL_NAMES, n=1, cutoff=0.5) or word)[0]

    guess = re.sub(r"(?<![\w.])[a-z][\w-]*", mended, name)
    stem = name.replace("-", "_")
    if all(any(full.endswith(f"_{kind}_{stem}") for full in known) for kind in "xc"):
        guess = f"{stem},{stem}"  # PySCF has no short name for the pair
    hint = f" Did you mean {guess!r}?" if guess != name else ""
    return InputError(
        f"unknown method {name!r}; choose from hf, rohf, xalpha, lda, or a Libxc functional as "
        f"PySCF spells it, such as pbe, b3lyp or r2scan.{hint}"
    )


def _parts(weights: dict[str, float]) -> tuple[Part, ...]:
    energies = {"x": "exchange", "c": "correlation", "xc": "exchange_correlation"}
    groups: dict[str, list[tuple[str, int]]] = {}
    for name, weight in weights.items():
        family, kind = name.removeprefix("hyb_").split("_")[:2]
        entry = f"{weight:.20f}*{name}", ("lda", "gga", "mgga").index(family)
        groups.setdefault(energies[kind], []).append(entry)
    return tuple(
        Part(energy, "+".join(code for code, _ in entries), max(order for _, order in entries))
        for energy, entries in groups.items()
    )


@cache
def _libxc_names() -> dict[int, str]:
    from pyscf.dft import libxc

    return {int(n): name.lower() for name, n in libxc.available_libxc_functionals().items()}


def _flags(number: int) -> int:
    """From Libxc's own C interface, since PySCF passes on only some of them."""
    from pyscf.lib import load_library

    library: Any = ctypes.CDLL(load_library("libxc_itrf")._name)
    library.xc_func_alloc.restype = library.xc_func_get_info.restype = ctypes.c_void_p
    functional = ctypes.c_void_p(library.xc_func_alloc())
    library.xc_func_init(functional, number, 1)
    flags = library.xc_func_info_get_flags(ctypes.c_void_p(library.xc_func_get_info(functional)))
    library.xc_func_end(functional)
    library.xc_func_free(functional)
    return int(flags)
