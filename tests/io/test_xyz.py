"""XYZ files and inline text, as other programs and people write them."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.io.geometry.rows import Row
from femhf.molecule.elements import SYMBOLS

R = "0.7408480953"  # 1.4 bohr
COMMA = R.replace(".", ",")
ATOMS = f"H 0 0 0\nH 0 0 {R}\n"
HYDROGEN = {
    "plain": f"2\nhydrogen\n{ATOMS}",
    "no header": ATOMS,
    "blank comment": f"2\n\n{ATOMS}\n\n",
    "no comment line": f"2\n{ATOMS}",
    "number as comment": f"2\n17\n{ATOMS}",
    "numbers as comment": f"2\n1 0.5 -1.13 300.0\n{ATOMS}",
    "formula as comment": f"2\nH2 1.4\n{ATOMS}",
    "hash in comment": f"2\n# made by a script\n{ATOMS}",
    "title above the count": f"My molecule\n\n2\ncomment\n{ATOMS}",
    "title above a bare list": f"Table S1. Coordinates of H2\natom x y z\n{ATOMS}",
    "blank rows": f"\n2\ncomment\n\nH 0 0 0\n\nH 0 0 {R}\n",
    "double spaced": f"2\n\ncomment\n\nH 0 0 0\n\nH 0 0 {R}\n\n",
    "trailing text": f"2\n\n{ATOMS}\nexported 3 March\n",
    "trailing comments": f"H 0 0 0 # left; or not\nH 0 0 {R} ! right\n",
    "extended": f'2\nProperties=species:S:1:pos:R:3:forces:R:3 pbc="F F F"\n'
    f"H 0 0 0 0 0 -0.3\nH 0 0 {R} 0 0 0.3\n",
    "extended, reordered": f"2\nProperties=forces:R:3:pos:R:3:species:S:1\n"
    f"0 0 -0.3 0 0 0 H\n0 0 0.3 0 0 {R} H\n",
    "box without periodicity": f'2\nLattice="9 0 0 0 9 0 0 0 9" pbc="F F F"\n{ATOMS}',
    "fortran": "2\n\nH 0.d0 0.d0 0.d0\nH 0.d0 0.d0 7.408480953D-01\n",
    "labels": f"2\n\nH1\t0.0\t0.0\t0.0\nh_b\t0.0\t0.0\t{R}\n",
    "atomic numbers": f"2\n\n1 0 0 0\n1 0 0 {R}\n",
    "names": f"Hydrogen 0 0 0\nHYDROGEN 0 0 {R}\n",
    "isotopes": f"D 0 0 0\nT 0 0 {R}\n",
    "numbered rows": f"1 H 0.0 0.0 0.0\n2 H 0.0 0.0 {R}\n",
    "from a log": f"Center Atomic Type X Y Z\n1 1 0 0.0 0.0 0.0\n2 1 0 0.0 0.0 {R}\n",
    "fields that touch": f"H 0.0000-10.0000-{R}\nH 0.0000-10.0000 0.0\n",
    "unit in words": "2\nCoordinates in Bohr\nH 0 0 0\nH 0 0 1.4\n",
    "another unit in the comment": f"2\nH2 at 1.4 bohr, energy in a.u., nuclear charge 1\n{ATOMS}",
    "nuclear charges": f"H 1.0 0.0 0.0 0.0\nH 1.0 0.0 0.0 {R}\n",
    "partial charges": f"H 0.0 0.0 0.0 0.1\nH 0.0 0.0 {R} -0.1\n",
    "commas": f"H,0,0,0\nH, 0, 0, {R}\n",
    "decimal commas": f"H 0,0 0,0 0,0\nH 0,0 0,0 {COMMA}\n",
    "spreadsheet": f"2;;;\nhydrogen;;;\nH;0;0;0\n;;;\nH;0;0;{COMMA}\n",
    "quoted cells": f'"H",0,0,0\n"H",0,0,"{COMMA}"\n',
    "from a PDF": f"H\u00a00\u20090 \u2212{R}\nH 0 0 \u20130.0\n",
    "inline": f"H 0 0 0; H 0 0 {R};",
    "stated unit": "units bohr\nH 0 0 0\nH 0 0 1.4\n",
    "unit behind the count": "2 au\n0 1 H2\nH 0 0 0\nH 0 0 1.4\n",
    "unit in passing": "2\nH2 (bohr)\nH 0 0 0\nH 0 0 1.4\n",
    "unit of a distance that is there": "2\nR = 1.4 a.u.\nH 0 0 0\nH 0 0 1.4\n",
    "unit of a column": "atom x/bohr y/bohr z/bohr\nH 0 0 0\nH 0 0 1.4\n",
    "picometres": "2\ncoordinates in pm\nH 0 0 0\nH 0 0 74.08480953\n",
    "converted": f"2\nconverted from bohr\n{ATOMS}",
    "columns by their header": f"atom,charge,x,y,z\nH,0.1,0.0,0.0,0.0\nH,-0.1,0.0,0.0,{R}\n",
    "masses": f"H 1.00783 0.0 0.0 0.0\nH 1.00783 0.0 0.0 {R}\n",
    "QM9": f"2\ngdb 7\t0.\t1824.\nH 0. 0. 0. 0.\nH 0. 0. {R} 0.\n1.0 2.0 3.0 4.0\n[HH]\t[HH]\n",
    "a route as title": f"# B3LYP/6-31G* opt\n{ATOMS}",
    "unit in the comment": "2\nunit=Bohr\nH 0 0 0\nH 0 0 1.4\n",
}
REFUSED = {
    "": "no atoms",
    f"3\n\n{ATOMS}": "line 1 counts 3 atoms, but 2 follow",
    f"1\n\n{ATOMS}": "line 1 counts 1 atoms, but 2 follow",
    f"1\n{ATOMS}": "either a comment or one atom more",
    f"2\n\nH 0 0 9\n{ATOMS}": "counts 2 atoms, but 3",
    f"2\n\nOxygen 0 0\n{ATOMS}": "line 3|line 1",
    f"2\n\n{ATOMS}\nO 0 0\n": "counts 2 atoms, but 3",
    f"2\nstep 1\n{ATOMS}2\nstep 2\n{ATOMS}": "2 frames; pick one with --frame",
    f"2\n\n{ATOMS}2\n\n{ATOMS}": "2 frames",
    f'2\nLattice="3 0 0 0 3 0 0 0 3"\n{ATOMS}': "line 2: the system is periodic",
    f'2\npbc="F F T"\n{ATOMS}': "periodic",
    f"2\npbc=[False, True, False]\n{ATOMS}": "periodic",
    "2\n\nH 0 0 0\nQq 0 0 1\n": "line 4: unknown element 'Qq'",
    "Qq 0 0 1\nH 0 0 0\n": "line 1: unknown element 'Qq'",
    "U 0 0 0\n": "beyond radon",
    "O 0 0 0\nH 0 0.757 0.586\nH 0 0.7570 0.5861\n": r"line 2\) and H \(line 3\) are in the same",
    "H 0 0 0\nH 0 0 nan\n": "line 2: the coordinate 'nan'",
    "H 0 0 0\nH 0 0 1e999\n": "line 2: the coordinate",
    "H 0 0 0\nH 0 0 1e12\n": "line 2: .* within",
    f"O 0.0 O.O 5.0\n{ATOMS}": "line 1: the coordinate 'O.O'",
    f"O 0 5\n{ATOMS}": "line 1: expected an element and three",
    f"{ATOMS}O\n": "line 3: expected an element and three",
    f"{ATOMS}O ****** ****** 3.0\n": "line 3: the coordinate",
    "H 0 0 0\npage 2\nH 0 0 1\n": "line 2: expected",
    "H 0,0 0,0 0,0\nH 0,0 0,74\n": "line 2: expected",
    "H,0,0,0\nH,0,0,0,74\n": "line 2: more than three numbers",
    "H 0 0.0 0.0 0.0\nH -1 0.0 0.0 0.74\n": "not clear which are x, y and z",
    "H 0 0 0 H 0 0 0.74\n": "each atom on its own line",
    "H 0.0 1 0.0 1 0.0 1 0.1\nH 0.7 1 0.0 1 0.0 1 0.1\n": "not clear which are x, y and z",
    "O 8.0 0.0 0.0 0.0 16.0\nH 1.0 0.0 0.0 1.8 1.0\n": "not clear which are x, y and z",
    "He 0.0 0.0 0.0 0.0\nBq 0.0 0.0 2.0 -0.8\n": "line 2: .* point charge",
    f"&atoms\n{ATOMS}/\n": "line 1: '&atoms' is an instruction",
    f"structure\n{ATOMS}end\n": "line 4: 'end' is an instruction",
    f"{ATOMS}symmetry c2v\n": "line 3: 'symmetry c2v' is an instruction",
    f"Symmetry-unique atoms\n{ATOMS}": "line 1: .* is an instruction",
    f"2\n\n{ATOMS}$set\nchrg 1\n$end\n": "line 5: '.set' is an instruction",
    f"2\n\n{ATOMS}field 0 0 0.01\n": "counts 2 atoms, but 3",
    f"2\nefield=0 0 0.01\n{ATOMS}": "line 2 states a field",
    f"2\n# CELL(abcABC): 9.0 9.0 9.0 90 90 90\n{ATOMS}": "line 2: the system is periodic",
    f"2 au\nunits=angstrom\n{ATOMS}": "line 2 states the unit angstrom",
    f"units furlong\n{ATOMS}": "line 1: unknown unit 'furlong'",
    "@He 0 0 0\n": "no nucleus",
    f"2\ncharge=0.5\n{ATOMS}": "line 2: charge=0.5 is not a whole number",
    "5000\nprotein\n" + "C 0 0 0\n" * 5000: "5000 atoms cannot fit",
}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "molecule.xyz"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def assert_is_hydrogen(molecule):
    assert (molecule.numbers, molecule.charge, molecule.spin) == ((1, 1), 0, 0)
    bond = molecule.positions[1] - molecule.positions[0]
    np.testing.assert_allclose(bond, [0, 0, 1.4], atol=1e-9)


@pytest.mark.parametrize("case", HYDROGEN)
def test_every_way_of_writing_hydrogen(saved, case):
    assert_is_hydrogen(load_molecule(saved(HYDROGEN[case])))
    assert_is_hydrogen(load_molecule(HYDROGEN[case]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_every_way_of_saving_it(saved, encoding, line_end):
    text = f"2\nLänge in Å\n{ATOMS}".replace("\n", line_end)
    molecule = load_molecule(str(saved(text, encoding)))
    assert_is_hydrogen(molecule)
    assert not molecule.warnings


@pytest.mark.parametrize("text", REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_the_file_the_cause_and_the_place(saved, text):
    with pytest.raises(InputError, match=f"molecule.xyz: .*({REFUSED[text]})"):
        load_molecule(saved(text))


def test_whatever_is_ignored_is_reported():
    assert "line 6 ('exported 3 March')" in load_molecule(HYDROGEN["trailing text"]).warnings[0]
    assert "columns after" in load_molecule(HYDROGEN["partial charges"]).warnings[0]
    assert "'CA' was read as the element Ca" in load_molecule("CA 0 0 0").warnings[0]


def test_a_geometry_given_twice_is_noticed():
    assert "given twice" in load_molecule(f"{ATOMS}\nH 0 0 0.02\nH 0 0 0.8").warnings[0]


def test_a_frame_is_picked_from_either_end(saved):
    path = saved("".join(f"1\n{step}\nHe 0 0 {step}\n" for step in (1, 2, 3)))
    heights = [load_molecule(path, "bohr", frame=n).positions[0, 2] for n in (1, 2, -1, -3)]
    assert heights == [1, 2, 3, 1]
    for frame in (0, 4):
        with pytest.raises(InputError, match="from 1 to 3"):
            load_molecule(path, frame=frame)


@pytest.mark.parametrize(
    ("comment", "state"),
    [
        ("charge=1 multiplicity=2", (1, 1)),
        ("Charge = -1", (-1, 1)),
        ("Charge: 0, Multiplicity: 3", (0, 2)),
        ("cation, charge +1.", (1, 1)),
        ("0 3", (0, 2)),
        ("spin=2", (0, 2)),
        ("spin=3", (0, 2)),
        ("charge=1 spin=2", (1, 1)),
        ("1 2 H2", (1, 1)),
        ("CSD_code = ABCDEF | q = 1 | S = 1/2 | MND = 1", (1, 1)),
        ("q=0 m=3", (0, 2)),
        ("chg=-1 mul=2", (-1, 1)),
        ("net_charge=1.0 spin=0.5", (1, 1)),
        ("--chrg 1 --uhf 1", (1, 1)),
        ('{"charge": 1, "mult": 2}', (1, 1)),
        ("charge and multiplicity: 0 3", (0, 2)),
        ("charge is 1-", (-1, 1)),
        ("# charge 1", (1, 1)),
        ("triplet H2", (0, 2)),
        ("multiplicity=triplet", (0, 2)),
        ("S = 1", (0, 2)),
        pytest.param("hessian=" + "-0.125," * 999 + " charge=1", (1, 1), id="after a long array"),
        ("magmom=2.0", (0, 2)),
        ("2S+1=3", (0, 2)),
        ("2 unpaired electrons", (0, 2)),
        ("H2+ at rest", (1, 1)),
        ("H₂⁻", (-1, 1)),
        ("Stoichiometry = H2(1+)", (1, 1)),
        # None of these states anything.
        ("H2 - conformer H2-2 of the H3+ set", (0, 0)),
        ("UHF -1.13, UHF 6-31G, <S^2>=0.75, S=31.2 cal/mol/K", (0, 0)),
        ("Mulliken charge 0.33, max_charge=0.4, charge density test", (0, 0)),
        ("1 1 step", (0, 0)),
        ("neutral, at the cation's geometry", (0, 0)),
        ("q=0.35 along the mode; force field=94", (0, 0)),
    ],
)
def test_charge_and_spin_in_the_comment(comment, state):
    molecule = load_molecule(f"2\n{comment}\n{ATOMS}")
    assert (molecule.charge, molecule.spin) == state


@pytest.mark.parametrize(
    ("comment", "name"),
    [
        ("hydrogen cation", "charge"),
        ("q = 1", "charge"),
        ("+1", "charge"),
        ("h2_charge-1", "charge"),
        ("h2_mult3", "spin"),
        ("n_electrons=1", "charge"),
        ("ncharge=1", "charge"),
        ("1 2 -0.6026", "charge"),
        ("charge=1 total_charge=0", "charge"),
        ("charge=one", "charge"),
        ("singlet-triplet gap", "spin"),
        ("b 3Sigma_u", "spin"),
        ("high-spin", "spin"),
    ],
)
def test_a_hint_must_be_settled_by_the_user(comment, name):
    text = f"2\n{comment}\n{ATOMS}"
    with pytest.raises(InputError, match=f"line 2.* Give the {name} with --{name}"):
        load_molecule(text)
    assert getattr(load_molecule(text, **{name: 0}), name) == 0


@pytest.mark.parametrize("comment", ["bohr", "R = 0.6 a.u."])
def test_a_compressed_bond_keeps_the_unit_of_its_comment(comment):
    assert load_molecule(f"2\n{comment}\nH 0 0 0\nH 0 0 0.6").positions[1, 2] == 0.6


def test_a_stated_spin_outlives_a_charge_that_the_file_leaves_open():
    assert load_molecule("2\ntriplet anion\nN 0 0 0\nO 0 0 1.26", charge=-1).spin == 2


def test_a_long_trajectory_is_only_counted(saved, monkeypatch):
    path = saved("".join(f"2\nstep {n}\nH 0 0 0\nH 0 0 {n}\n" for n in range(1, 5001)))
    looked_at, fields = [], Row.fields.fget
    monkeypatch.setattr(Row, "fields", property(lambda row: looked_at.append(row) or fields(row)))
    with pytest.raises(InputError, match="5000 frames"):
        load_molecule(path)
    assert load_molecule(path, "bohr", frame=-1).positions[1, 2] == 5000
    assert len(looked_at) < 100


@pytest.mark.parametrize(
    "label", ["@He", "@he", "Gh(He)", "ghost-He", "X-He", "He-Bq", "He:", "XHe"]
)
def test_a_ghost_has_no_nucleus(label):
    molecule = load_molecule(f"He 0 0 0; {label} 0 0 1")
    assert (molecule.symbols, molecule.electrons) == (("He", "@He"), 2)
    assert molecule.nuclear_repulsion == 0


atoms = st.lists(
    st.tuples(st.integers(1, 86), st.tuples(*[st.integers(-999, 999)] * 3)),
    min_size=1,
    max_size=6,
    unique_by=lambda atom: atom[1],
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    atoms,
    st.sampled_from([str, str.upper, str.lower, "{}12".format]),
    st.sampled_from([(" ", "."), ("\t", ","), (";", ","), (",", "."), (" ; ", ".")]),
    st.sampled_from(["{:.2f}", "{:+.6e}", "{:g}"]),
    st.sampled_from(["", "{}\n\n", "{}\ntitle\n", "A title\n"]),
)
def test_any_molecule_survives_any_spelling(atoms, label, marks, number, header):
    separator, decimal = marks
    rows = [
        [label(SYMBOLS[z]), *(number.format(x / 100).replace(".", decimal) for x in position)]
        for z, position in atoms
    ]
    text = header.format(len(atoms)) + "\n".join(map(separator.join, rows))
    molecule = load_molecule(text, "bohr")
    assert list(molecule.numbers) == [z for z, _ in atoms]
    np.testing.assert_allclose(100 * molecule.positions, [position for _, position in atoms])
    assert load_molecule(molecule.inline(), "bohr").inline() == molecule.inline()


@pytest.mark.parametrize("text", HYDROGEN.values(), ids=HYDROGEN)
def test_one_typing_error_never_loses_an_atom_silently(text):
    for at, typo in product(range(len(text)), ["", *' \n,;.-="0Hx']):
        damaged = text[:at] + typo + text[at + 1 :]
        with suppress(InputError):
            molecule = load_molecule(damaged)
            assert len(molecule.symbols) == 2 or molecule.warnings or "#" in damaged, damaged
