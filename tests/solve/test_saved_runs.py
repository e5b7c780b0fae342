"""Saving, starting from and resuming runs."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from femhf import InputError, solve
from femhf.solver.checkpoint import Checkpoint
from femhf.solver.saved import read_run

STORED = Path(__file__).with_name("stored")
MESH = {"h": 0.3, "p": 4}


@pytest.fixture
def saved(tmp_path):
    solve("LiH", save=tmp_path / "lih.npz", **MESH)
    return tmp_path / "lih.npz"


def test_the_same_mesh_needs_one_iteration(saved):
    again = solve("LiH", start=saved, **MESH)
    assert len(again.history) == 1
    assert again.energy == pytest.approx(read_run(str(saved))[1]["result"]["energy"], abs=1e-11)


@pytest.mark.parametrize("options", [{"h": 0.2, "p": 3}, {"solver": "3d"}, {"solver": "diatomic"}])
def test_a_start_on_another_mesh_or_solver(saved, options):
    result = solve("LiH", start=saved, **options)
    assert result.energy == pytest.approx(solve("LiH", **options).energy, abs=1e-6)


def test_a_start_from_a_moved_and_turned_molecule():
    first = solve("H2O", precision=1e-2)
    moved = "O 5 0 0; H 5.6 0.77 0; H 5.6 -0.77 0"
    result, fresh = (solve(moved, precision=1e-2, start=start) for start in (first, None))
    assert result.energy == pytest.approx(fresh.energy, abs=1e-4)


@pytest.mark.parametrize(("system", "solver"), [("N2", "3d"), ("N2", "auto"), ("N", "auto")])
def test_a_start_from_gaussian_orbitals(system, solver):
    options = {"solver": solver, "precision": 1e-3, "spin": 3 if system == "N" else 0}
    result = solve(system, start="cc-pvdz", **options)
    assert result.energy == pytest.approx(solve(system, **options).energy, abs=1e-4)


def test_an_excited_start_does_not_trap_the_run():
    excited = solve("H2", occupation="sigma_u=2")
    assert solve("H2", start=excited).energy == pytest.approx(-1.1336296, abs=1e-6)


@pytest.mark.parametrize("solver", ["radial", "diatomic", "3d"])
def test_format_version_1_opens_whole(solver):
    """These files were written by the release that introduced the format; never regenerate them."""
    path = STORED / f"version1_{solver}.npz"
    wavefunction, header = read_run(str(path))
    stored = header["result"]
    occupations = [row["occupation"] for row in wavefunction.table()]
    at_nuclei = occupations @ wavefunction.values(wavefunction.molecule.positions) ** 2
    assert at_nuclei == pytest.approx(stored["density_at_nuclei"], rel=1e-9)
    assert wavefunction.table() == stored["orbitals"]
    result = solve(wavefunction.molecule, start=path, solver=solver, precision=1e-3)
    assert result.energy == pytest.approx(stored["energy"], abs=1e-3 + stored["uncertainty"])


def test_damaged_and_foreign_files(saved, tmp_path):
    whole = saved.read_bytes()
    with np.load(saved) as archive:
        header = json.loads(archive["header"].tobytes()) | {"format_version": 99}
    np.savez(tmp_path / "newer.npz", header=np.frombuffer(json.dumps(header).encode(), np.uint8))
    np.savez(tmp_path / "object.npz", header=np.array([{}], dtype=object))
    np.save(tmp_path / "array.npy", np.ones(3))
    contents = {"cut": whole[: len(whole) // 2], "empty": b"", "pickle": pickle.dumps({})}
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    for name in [*contents, "object.npz", "array.npy"]:
        with pytest.raises(InputError, match="not a run saved by femhf, or is truncated"):
            solve("LiH", start=tmp_path / name)
    with pytest.raises(InputError, match="format version 99"):
        solve("LiH", start=tmp_path / "newer.npz")
    with pytest.raises(InputError, match="another molecule"):
        solve("Be", start=saved)
    with pytest.raises(InputError, match="missing.npz does not exist"):
        solve("Be", start=tmp_path / "missing.npz")


@pytest.mark.parametrize("option", ["save", "checkpoint"])
def test_an_interrupted_ladder_resumes_with_the_same_numbers(tmp_path, monkeypatch, option):
    options = {"solver": "3d", "precision": 1e-6, option: tmp_path / "run.npz"}
    write, before = Checkpoint.write, []

    def write_then_stop(self, progress):
        write(self, progress)
        if len(progress.rungs) == 3:
            before.extend(rung.cpu_seconds for rung in progress.rungs)
            raise KeyboardInterrupt

    with monkeypatch.context() as patches:
        patches.setattr(Checkpoint, "write", write_then_stop)
        with pytest.raises(KeyboardInterrupt):
            solve("LiH", **options)
    resumed, straight = solve("LiH", **options), solve("LiH", solver="3d", precision=1e-6)
    assert [rung["cpu_seconds"] for rung in resumed.ladder[:3]] == before
    assert resumed.energy == pytest.approx(straight.energy, abs=1e-11)
    assert resumed.uncertainty == pytest.approx(straight.uncertainty, rel=1e-4)
    assert [path.name for path in tmp_path.iterdir()] == ["run.npz"]


def test_another_calculations_checkpoint_is_kept(tmp_path):
    solve("He", checkpoint=tmp_path / "run.npz")
    before = (tmp_path / "run.npz").read_bytes()
    with pytest.raises(InputError, match="not a checkpoint of this calculation"):
        solve("Be", checkpoint=tmp_path / "run.npz")
    assert (tmp_path / "run.npz").read_bytes() == before


def test_a_checkpoint_of_format_1_is_resumed(tmp_path):
    """The release that introduced the format was stopped after two meshes; never regenerate it."""
    path = shutil.copy(STORED / "version1_checkpoint.npz", tmp_path)
    before = [rung["cpu_seconds"] for rung in read_run(path)[1]["checkpoint"]["rungs"]]
    result = solve("He", solver="3d", precision=1e-5, checkpoint=path)
    assert [rung["cpu_seconds"] for rung in result.ladder[:2]] == before
    assert abs(result.energy + 2.861679996) <= result.uncertainty <= 1e-5
