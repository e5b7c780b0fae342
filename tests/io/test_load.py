"""Names, units, charge and spin."""

import subprocess
import sys

import numpy as np
import pytest
import qcelemental

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.molecule import units
from femhf.molecule.builtin import g2_names
from femhf.molecule.elements import MASSES, SYMBOLS
from femhf.molecule.units import BOHR_IN_ANGSTROM


@pytest.mark.parametrize(
    ("name", "numbers", "charge", "spin"),
    [
        ("He", (2,), 0, 0),
        ("HE", (2,), 0, 0),
        ("F-", (9,), -1, 0),
        ("F−", (9,), -1, 0),
        ("li+", (3,), 1, 0),
        ("Be2+", (4,), 2, 0),
        ("Be+2", (4,), 2, 0),
        ("Be++", (4,), 2, 0),
        ("Ar16+", (18,), 16, 0),
        ("O²⁻", (8,), -2, 0),
        ("O^2-", (8,), -2, 0),
        ("O₂⁻", (8, 8), -1, 1),
        ("H2+", (1, 1), 1, 1),
        ("H2-", (1, 1), -1, 1),
        ("N2^+", (7, 7), 1, 1),
        ("CO", (6, 8), 0, 0),
        ("Co", (27,), 0, 1),
        ("CO2+", (6, 8, 8), 1, 1),
        ("Co2+", (27,), 2, 1),
        ("NO", (7, 8), 0, 1),
        ("HF", (1, 9), 0, 0),
        ("Hf", (72,), 0, 0),
        ("OH-", (8, 1), -1, 0),
        ("O2", (8, 8), 0, 2),
        ("Water", (8, 1, 1), 0, 0),
    ],
)
def test_names(name, numbers, charge, spin):
    molecule = load_molecule(name)
    assert (molecule.numbers, molecule.charge, molecule.spin) == (numbers, charge, spin)


def test_an_ambiguous_ion_says_what_was_understood():
    oxide = load_molecule("O2-")
    assert (oxide.numbers, oxide.charge) == ((8,), -2)
    assert "one O atom with charge -2" in oxide.warnings[0]


@pytest.mark.parametrize(
    ("name", "bond", "angle", "distinct_coordinates"),
    [
        ("CH4", 1.0859, 109.4712206, [3, 3, 3]),
        ("H2O", 0.9572, 104.52, [1, 3, 2]),
        ("NH3", 1.0124, 106.67, [3, 3, 2]),
    ],
)
def test_brauns_geometries_and_orientations(name, bond, angle, distinct_coordinates):
    positions = load_molecule(name, "bohr").positions * BOHR_IN_ANGSTROM
    cosines = positions[1:] @ positions[1:].T / bond**2
    expected = np.where(np.eye(len(cosines)), 1, np.cos(np.radians(angle)))
    np.testing.assert_allclose(cosines, expected, atol=1e-8)
    assert [len(set(axis)) for axis in positions.T] == distinct_coordinates


def test_the_first_named_nucleus_is_lower():
    assert load_molecule("LiH").inline() == "Li 0.0 0.0 -1.5075; H 0.0 0.0 1.5075"


@pytest.mark.parametrize("name", g2_names())
def test_a_wrong_unit_is_noticed_and_the_right_one_is_not(name):
    molecule = load_molecule(name)
    in_bohr = molecule.inline()
    in_angstrom = "; ".join(
        f"{symbol} {x} {y} {z}"
        for symbol, (x, y, z) in zip(
            molecule.symbols, molecule.positions * BOHR_IN_ANGSTROM, strict=True
        )
    )

    def warned(text, unit):
        return " ".join(load_molecule(text, unit, spin=molecule.spin).warnings)

    assert warned(in_bohr, "bohr") == warned(in_angstrom, "angstrom") == ""
    assert "--unit bohr" in warned(in_bohr, "angstrom")
    assert "--unit angstrom" in warned(in_angstrom, "bohr")


def test_the_long_bonds_of_hydrogens_cations_raise_no_doubt():
    assert load_molecule("H 0 0 0; H 0 0 0.87; H 0 0.75 0.43", charge=1).warnings == ()
    assert load_molecule("H 0 0 0; H 0 0 1.06", charge=1, spin=1).warnings == ()
    assert "--unit bohr" in load_molecule("H 0 0 0; H 0 0 2", charge=1, spin=1).warnings[0]


@pytest.mark.parametrize(
    "text", ["Cr 0 0 0; Cr 0 0 1.6788", "V 0 0 0; V 0 0 1.77", "Ba 0 0 0; O 0 0 1.94"]
)
def test_the_short_bonds_of_metals_raise_no_doubt(text):
    assert load_molecule(text).warnings == ()
    assert "--unit angstrom" in load_molecule(text, "bohr").warnings[0]


def test_the_default_spin():
    assert "doublet" in load_molecule("Li").warnings[0]
    assert load_molecule("Li", spin=1).warnings == load_molecule("C").warnings == ()


def test_a_molecule_passes_through_and_can_be_ionised():
    lithium = load_molecule("Li")
    assert load_molecule(lithium).warnings == lithium.warnings
    cation = load_molecule(lithium, charge=1)
    assert (cation.electrons, cation.spin, cation.warnings) == (2, 0, ())


def test_a_name_wins_over_a_file_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "He").write_text("Ne 0 0 0")
    assert "./He" in load_molecule("He").warnings[0]
    assert load_molecule("./He").symbols == ("Ne",)


@pytest.mark.parametrize(
    ("system", "keywords", "message"),
    [
        ("Li", {"spin": 0}, "spin 0 is impossible with 3 electrons"),
        ("He", {"spin": 4}, "impossible"),
        ("He", {"spin": -2}, "impossible"),
        ("H+", {}, "no electron"),
        ("He", {"charge": -40}, "can bind"),
        ("He", {"charge": 0.5}, "whole number"),
        ("F-", {"charge": 1}, "has charge -1"),
        ("He", {"unit": "AN"}, "angstrom, bohr"),
        ("He", {"frame": 2}, "no frame 2"),
        ("co", {}, "Co or CO"),
        ("No", {}, "beyond radon"),
        ("H20", {}, "Did you mean"),
        ("missing.xyz", {}, "no such file: missing.xyz"),
        ("my molecule.xyz", {}, "no such file"),
        ("", {}, "no file, element"),
        (42, {}, "not int"),
    ],
)
def test_refusals(system, keywords, message):
    with pytest.raises(InputError, match=message):
        load_molecule(system, **keywords)


def test_elements_and_constants_agree_with_qcelemental():
    table, codata = qcelemental.periodictable, qcelemental.PhysicalConstantsContext("CODATA2018")
    assert list(SYMBOLS[1:]) == [table.to_E(z) for z in range(1, 87)]
    stable = [z for z in range(1, 84) if z not in (43, 61)]
    assert [MASSES[z] for z in stable] == pytest.approx([table.to_mass(z) for z in stable])
    ours = [units.BOHR_IN_ANGSTROM, units.HARTREE_IN_EV, units.HARTREE_IN_WAVENUMBER]
    theirs = [codata.bohr2angstroms, codata.hartree2ev, codata.hartree2wavenumbers]
    assert ours == pytest.approx(theirs, rel=1e-11)


def test_common_input_imports_no_heavy_library(tmp_path):
    (tmp_path / "he.xyz").write_text("He 0 0 0")
    script = """
import sys
from femhf.io.geometry.load import load_molecule
for system in ("Ne", "F-", "Be2+", "N2", "H 0 0 0; H 0 0 0.74", "he.xyz"):
    load_molecule(system)
print(sorted({"ase", "scipy", "pandas"} & set(sys.modules)))
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "[]\n", run.stderr
