"""PySCF's energy with its default settings: GEOMETRY_IN_BOHR BASIS FITTED MEMORY_MB METHOD."""

import json
import sys

from pyscf import gto, scf

if __name__ == "__main__":
    geometry, basis, fitted, memory, method = sys.argv[1:]
    mole = gto.M(atom=geometry, unit="bohr", basis=basis, verbose=0, max_memory=float(memory))
    solver = scf.RHF(mole) if method == "hf" else mole.RKS(xc=method)
    solver = solver.density_fit() if int(fitted) else solver
    print(json.dumps({"energy": solver.kernel()}))
    sys.exit(not solver.converged)
