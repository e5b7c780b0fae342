"""Conversions between atomic and laboratory units (CODATA 2018)."""

from femhf.errors import unknown_choice

BOHR_IN_ANGSTROM = 0.529177210903
HARTREE_IN_EV = 27.211386245988
HARTREE_IN_ATTOJOULE = 4.3597447222071
HARTREE_IN_WAVENUMBER = 219474.6313632  # 1/cm
HARTREE_IN_KJ_PER_MOL = 2625.4996394799
HARTREE_IN_KCAL_PER_MOL = HARTREE_IN_KJ_PER_MOL / 4.184  # the thermochemical calorie
DALTON_IN_ELECTRON_MASSES = 1822.888486209

LENGTH_IN_BOHR = {"angstrom": 1 / BOHR_IN_ANGSTROM, "bohr": 1.0}


def length_unit(name: str) -> str:
    """The key of `LENGTH_IN_BOHR` for a unit's name in any case, singular or plural."""
    plain = str(name).strip().lower().replace("å", "a").replace("ö", "o").removesuffix("s")
    if plain not in LENGTH_IN_BOHR:
        raise unknown_choice("unit", name, LENGTH_IN_BOHR)
    return plain
