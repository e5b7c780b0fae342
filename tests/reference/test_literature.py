"""The published values are complete, cited and consistent with one another."""

import pytest

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.molecule.builtin import BUILTIN_NAMES
from femhf.molecule.units import HARTREE_IN_ATTOJOULE
from femhf.reference.literature import citation, find_limit, limits, table, table_names


@pytest.mark.parametrize("name", sorted(set(table_names()) - {"limits", "functionals", "sources"}))
def test_every_row_is_cited(name):
    rows = table(name)
    assert rows
    assert all(len(citation(row["source"])) > 20 for row in rows)


def test_every_limit_is_found_from_its_own_geometry():
    assert all(find_limit(limit.molecule(), limit.method) == limit for limit in limits())


def test_a_limit_is_found_in_any_frame_but_for_no_other_state_or_geometry():
    assert find_limit(load_molecule("H 1 2 3; Li 1 5.015 3", "bohr")).system == "LiH"
    assert find_limit(load_molecule("He 0 0 0; @He 0 0 1")).system == "He"
    assert find_limit(load_molecule("H 0 0 0; Li 0 0 3.016", "bohr")) is None
    assert find_limit(load_molecule("He", spin=2)) is None


@pytest.mark.parametrize("name", sorted(set(BUILTIN_NAMES) & {limit.system for limit in limits()}))
def test_built_in_molecules_sit_at_the_geometry_of_their_limit_unless_a_paper_has_another(name):
    from_a_paper = name in ("CH4", "H2O", "NH3", "H2", "BH", "CO")
    assert (find_limit(load_molecule(name)) is None) == from_a_paper


def test_independent_sources_agree():
    for name in ("LiH", "N2", "Be"):
        [beck] = table("beck2003_energies", system=name)
        limit = find_limit(load_molecule(name))
        assert beck["energy"] == pytest.approx(limit.energy, abs=limit.accuracy)
    # The dipole about the middle of the bond: Li at -R/2, H at +R/2, less the electrons' moment.
    [moment] = table("beck2003_moments", system="LiH", order=1)
    dipole = (1 - 3) * 3.015 / 2 - moment["moment"]
    assert dipole == pytest.approx(find_limit(load_molecule("LiH")).dipole_z, abs=1e-8)


def test_force_constants_agree_in_both_units():
    for row in table("braun2014_stretch", source="braun2014"):
        converted = row["f_hartree_per_angstrom2"] / 4 * HARTREE_IN_ATTOJOULE
        assert converted == pytest.approx(row["f11_aj_per_angstrom2"], abs=2e-3)


def test_misprints_are_noted():
    assert "2.366" in table("xalpha_energies", system="BH")[0]["note"]
    assert "16.275742582" in table("beck2003_moments", system="LiH", order=4)[0]["note"]


def test_an_unknown_table_is_refused():
    with pytest.raises(InputError, match="Did you mean 'braun2014_table1'"):
        table("braun2014_tabel1")
