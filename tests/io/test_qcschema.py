"""QCSchema output, validated with QCElemental."""

import json

import numpy as np
import pytest
from qcelemental.models import AtomicResult

import femhf
from femhf.cli.main import main
from femhf.io.geometry.load import load_molecule
from femhf.io.qcschema import write_qcschema
from femhf.options import Options


@pytest.fixture
def exported(tmp_path):
    def export(system, charge=None, **options):
        result = femhf.solve(system, unit="bohr", charge=charge, **options)
        write_qcschema(result, tmp_path / "result.json", Options(**options))
        return result, AtomicResult(**json.loads((tmp_path / "result.json").read_text()))

    return export


@pytest.mark.parametrize(
    ("system", "charge", "options", "electrons"),
    [
        ("He 1 2 3", 0, {"method": "xalpha", "alpha": 0.8}, (1, 1)),
        ("Li 0 0 0", 0, {"method": "lda"}, (2, 1)),
        ("Li 0 0 0", 0, {"method": "b3lyp"}, (2, 1)),
        ("Li 0 0 0", 0, {"method": "rohf"}, (2, 1)),
        ("He 0 0 0", 0, {"method": "0.25*hf+0.75*gga_x_pbe,gga_c_pbe"}, (1, 1)),
        ("H 0 0 0; H 0 1.2 1.6", 1, {"field": (0, 0.003, 0.004)}, (1, 0)),
        ("He 0 0 0; @He 0 0 1", 0, {}, (1, 1)),
        ("He 0 0 0; X 0 0 1", 0, {}, (1, 1)),
    ],
)
def test_the_record_is_valid_and_adds_up(exported, system, charge, options, electrons):
    result, record = exported(system, charge, precision=1e-3, **options)
    found, molecule = record.properties, record.molecule
    assert (record.success, record.driver, record.return_result) == (True, "energy", result.energy)
    assert (found.calcinfo_nalpha, found.calcinfo_nbeta) == electrons
    assert molecule.nelectrons() == sum(electrons)
    assert molecule.geometry[-1] == pytest.approx([float(x) for x in system.split()[-3:]])
    assert molecule.nuclear_repulsion_energy() == pytest.approx(found.nuclear_repulsion_energy)
    parts = found.scf_one_electron_energy + found.scf_two_electron_energy
    parts += (found.scf_xc_energy or 0) + found.nuclear_repulsion_energy
    assert parts == pytest.approx(result.energy, abs=1e-12)
    assert record.extras["femhf"]["uncertainty"] == result.uncertainty
    assert options.keys() - {"method"} <= record.keywords.keys()
    assert record.model.method == result.method
    assert (found.scf_xc_energy is None) == (result.method in ("hf", "rohf"))


def test_what_is_written_is_read_back(exported, tmp_path):
    result, _ = exported("He 0 0 0.1; @H 0 0 1.5", 1, precision=1e-3)
    molecule = load_molecule(tmp_path / "result.json")
    assert (molecule.inline(), molecule.charge, molecule.spin) == (result.geometry, 1, 1)


def test_the_gradient_of_a_stretched_bond_points_outward(exported):
    result, record = exported("H 0 0 0; H 0 0 2", forces=True)
    assert record.driver == "gradient"
    assert record.return_result[1, 2] > 0.05
    np.testing.assert_array_equal(record.return_result, -np.array(result.forces))


def test_an_unconverged_run_is_no_success(tmp_path):
    path = tmp_path / "he.json"
    assert main(["solve", "He", "--max-iterations", "1", "--qcschema", str(path)]) == 3
    record = AtomicResult(**json.loads(path.read_text()))
    assert (record.success, record.error.error_type) == (False, "convergence_error")
