import numpy as np
import pytest

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.molecule.units import BOHR_IN_ANGSTROM
from femhf.studies.geometry import Stretch, as_molecule, as_system

HYDROGEN_MASS = 1.00782503


def stretch(name, atoms, equivalent=False):
    return Stretch.of(as_system(name, load_molecule(name)), atoms, equivalent)


def distances(system):
    positions = as_molecule(system).positions * BOHR_IN_ANGSTROM
    return np.linalg.norm(positions[:, None] - positions, axis=-1)


@pytest.mark.parametrize("atoms", [(1, 2), (2, 1)])
def test_one_bond_or_all_its_equivalents(atoms):
    assert distances(stretch("CH4", atoms).at(1.2))[0] == pytest.approx([0, 1.2, *[1.0859] * 3])
    assert distances(stretch("CH4", atoms, True).at(1.2))[0] == pytest.approx([0, *[1.2] * 4])


def test_a_bond_carries_the_atoms_beyond_it():
    peroxide = stretch("H2O2", (1, 2))
    before, after = distances(peroxide.system), distances(peroxide.at(1.6))
    assert after[0, 1] == pytest.approx(1.6)
    assert (after[0, 2], after[1, 3]) == pytest.approx((before[0, 2], before[1, 3]))


def test_a_ring_is_refused():
    with pytest.raises(InputError, match="ring"):
        stretch("C6H6", (1, 2))


@pytest.mark.parametrize(
    ("name", "equivalent", "hydrogens"),
    [("H2", False, 0.5), ("CH4", True, 4), ("CH4", False, None), ("H2O", True, None)],
)
def test_only_a_normal_mode_has_a_mass(name, equivalent, hydrogens):
    mass = stretch(name, (1, 2), equivalent).reduced_mass()
    assert mass == (hydrogens and pytest.approx(hydrogens * HYDROGEN_MASS))
