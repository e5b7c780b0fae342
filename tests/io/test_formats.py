"""Other programs' files, with the unit, charge and spin that they state."""

from contextlib import suppress
from itertools import product

import ase.io
import numpy as np
import pytest
from ase import Atoms

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.molecule.units import BOHR_IN_ANGSTROM

WATER = Atoms("OH2", [(0, 0, 0.117), (0, 0.757, -0.469), (0, -0.757, -0.469)])
MOLFILE = """hydroxide
  program 01012500003D

  2  1  0  0  0  0  0  0  0  0999 V2000
    0.0000    0.0000    0.0000 O   0  0  0  0  0  0
    0.0000    0.0000    0.9700 H   0  0  0  0  0  0
  1  2  1  0
M  CHG  1   1  -1
M  END
"""
V3000 = """hydroxide
  program 01012500003D

  0  0  0  0  0  0  0  0  0  0999 V3000
M  V30 BEGIN CTAB
M  V30 COUNTS 2 1 0 0 0
M  V30 BEGIN ATOM
M  V30 1 O 0 0 0 0 CHG=-1
M  V30 2 H 0 0 0.97 0
M  V30 END ATOM
M  V30 BEGIN BOND
M  V30 1 1 1 2
M  V30 END BOND
M  V30 END CTAB
M  END
"""
PDB = """CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1
HETATM    1  O   OH  A   1       0.000   0.000   0.000  1.00  0.00           O1-
HETATM    2  HO  OH  A   1       0.000   0.000   0.970  1.00  0.00
END
"""
GAUSSIAN = "%mem=1GB\n#P HF/cc-pVDZ\n\nhydroxide\n\n-1 1\nO 0 0 0\nH 0 0 0.97\n\n"
Z_MATRIX = (
    "# HF/6-31G*\n\nwater\n\n0,1\nO1\nX 1 1.0\nH1 O1 r 2 a\nH2 O1 r 2 a 3 180.\n\nr=0.96\na 52.\n"
)
TURBOMOLE = "$coord\n 0 0 0 o\n 0 0 1.83303434 h f\n$eht charge=-1 unpaired=0\n$end\n"
HYDROXIDE = {
    "molfile": MOLFILE,
    "molfile, charge in the atom block": MOLFILE.replace("M  CHG  1   1  -1\n", "").replace(
        "O   0  0", "O   0  5"
    ),
    "molfile without a header": MOLFILE.split("\n\n")[1],
    "sdf": MOLFILE + "> <NAME>\nhydroxide\n\n$$$$\n",
    "molfile, V3000": V3000,
    "pdb": PDB,
    "gaussian": GAUSSIAN,
    "gaussian in bohr": GAUSSIAN.replace("DZ", "DZ Units=(AU)").replace("0.97", "1.83303434"),
    "gaussian with flags": GAUSSIAN.replace("O 0", "O(Iso=18) -1 0").replace("H 0", "1,0,0"),
    "turbomole": TURBOMOLE,
    "turbomole in ångström": TURBOMOLE.replace("coord", "coord angs").replace("1.83303434", "0.97"),
}


@pytest.mark.parametrize("name", ["w.sdf", "w.mol", "w.pdb", "w.com", "coord", "w.extxyz"])
def test_what_ase_writes_is_read_back(tmp_path, name):
    ase.io.write(tmp_path / name, WATER)
    molecule = load_molecule(tmp_path / name)
    assert (molecule.symbols, molecule.warnings) == (("O", "H", "H"), ())
    np.testing.assert_allclose(molecule.positions * BOHR_IN_ANGSTROM, WATER.positions, atol=1e-8)


@pytest.mark.parametrize("case", HYDROXIDE)
@pytest.mark.parametrize("unit", ["angstrom", "bohr"])
def test_a_format_is_known_by_its_content_and_keeps_its_unit_and_charge(tmp_path, case, unit):
    path = tmp_path / "renamed.txt"
    path.write_text(HYDROXIDE[case], encoding="utf-16", newline="\r\n")
    molecule = load_molecule(path, unit)
    assert (molecule.numbers, molecule.charge, molecule.spin) == ((8, 1), -1, 0)
    np.testing.assert_allclose(molecule.positions[1] * BOHR_IN_ANGSTROM, [0, 0, 0.97], atol=1e-8)


def test_a_z_matrix_with_variables_and_a_dummy():
    molecule = load_molecule(Z_MATRIX)
    first, second = (molecule.positions[1:] - molecule.positions[0]) * BOHR_IN_ANGSTROM
    assert molecule.symbols == ("O", "H", "H")
    assert np.linalg.norm([first, second], axis=1) == pytest.approx(0.96)
    assert np.degrees(np.arccos(first @ second / 0.96**2)) == pytest.approx(104)


def test_ases_initial_charges_and_moments_survive_extended_xyz(tmp_path):
    cation = WATER.copy()
    cation.set_initial_charges([1, 0, 0])
    cation.set_initial_magnetic_moments([-1, -1, -1])
    ase.io.write(tmp_path / "cation.xyz", cation)
    for molecule in map(load_molecule, (cation, tmp_path / "cation.xyz")):
        assert (molecule.charge, molecule.spin) == (1, 3)


def test_a_format_that_is_not_read_is_named_as_such(tmp_path):
    ase.io.write(tmp_path / "water.json", WATER)
    with pytest.raises(InputError, match="convert it to XYZ"):
        load_molecule(tmp_path / "water.json")


def test_stated_spins():
    assert load_molecule(GAUSSIAN.replace("-1 1", "1 3")).spin == 2
    assert load_molecule(MOLFILE.replace("CHG  1   1  -1", "RAD  1   1   2")).warnings == ()
    assert load_molecule(Atoms("O2", [(0, 0, 0), (0, 0, 1.2)], magmoms=[1, 1])).spin == 2
    assert load_molecule(Atoms("N", info={"charge": 1, "multiplicity": 3})).spin == 2


def test_a_given_charge_overrides_the_files_and_says_so():
    molecule = load_molecule(GAUSSIAN, charge=0)
    assert (molecule.charge, molecule.spin) == (0, 1)
    assert "states charge -1" in molecule.warnings[0]


def test_a_doubtful_unit_is_reported_without_an_option_that_would_not_help():
    assert load_molecule(GAUSSIAN.replace("0.97", "1.83")).warnings[0].endswith("are they in bohr?")


def test_implicit_hydrogens_are_reported():
    assert "implicit" in load_molecule(MOLFILE.replace("M  CHG  1   1  -1\n", "")).warnings[0]


@pytest.mark.parametrize(
    ("text", "separator"), [(MOLFILE, "$$$$\n"), (PDB, ""), (GAUSSIAN, "--Link1--\n")]
)
def test_several_records_need_a_frame(text, separator):
    both = text + separator + text.replace("0.97", "0.99")
    with pytest.raises(InputError, match="2 frames"):
        load_molecule(both)
    assert load_molecule(both, frame=2).positions[1, 2] == pytest.approx(0.99 / BOHR_IN_ANGSTROM)


REFUSED = {
    MOLFILE.replace("3D", "2D"): "2D drawing",
    MOLFILE.replace("V2000", "V3000"): "line 4: the counts",
    V3000.replace("COUNTS 2", "COUNTS 3"): "line 4: the counts",
    MOLFILE.replace("  2  1  0", "  3  1  0"): "line 4: the counts",
    MOLFILE.replace("  2  1  0", "  1  0  0"): "line 4: the counts",
    MOLFILE.replace(" H  ", " R# "): "line 6: unknown element",
    PDB.replace("1.000    1.000    1.000", "9.000    9.000    9.000"): "line 1: .* periodic",
    PDB.replace(" HO  OH", " HO BOH"): "line 3: an alternative location",
    PDB.replace("HETATM    2", " HETATM    2"): "line 3: the coordinates",
    PDB.split("\n")[1].join(["\n"] * 50_001): "50000 atoms cannot fit",
    GAUSSIAN.replace("0.97\n", "0.97\nTv 3 0 0\n"): "line 9: .* periodic",
    GAUSSIAN + "H 0.0 0.0 -0.97\n": "line 10: an atom after the blank line",
    GAUSSIAN.replace("-1 1", "0 1"): "spin 0 is impossible with 9 electrons",
    Z_MATRIX.replace("r=0.96\n", ""): "Z-matrix from line 6",
    TURBOMOLE.replace("$end", "$periodic 3\n$end"): "periodic",
}


@pytest.mark.parametrize("text", REFUSED, ids=range(len(REFUSED)))
def test_refusals(text):
    with pytest.raises(InputError, match=REFUSED[text]):
        load_molecule(text)


def test_periodic_or_undefined_atoms_are_refused():
    with pytest.raises(InputError, match="periodic"):
        load_molecule(Atoms("He", cell=[3, 3, 3], pbc=True))
    with pytest.raises(InputError, match="atom 1: .* finite"):
        load_molecule(Atoms("He", [(0, np.nan, 0)]))


@pytest.mark.parametrize("text", HYDROXIDE.values(), ids=HYDROXIDE)
def test_one_typing_error_never_loses_an_atom_silently(text):
    for at, typo in product(range(len(text)), ["", *" \n,.-09H"]):
        damaged = text[:at] + typo + text[at + 1 :]
        with suppress(InputError):
            molecule = load_molecule(damaged)
            assert len(molecule.symbols) == 2 or molecule.warnings, damaged
