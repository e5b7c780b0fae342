# Atomisation energies at the Hartree–Fock limit, beside the errors of Gaussian bases.
version: 1
title: Atomisation energies at the Hartree–Fock limit
subfolder: atomisation

studies:
  - name: atomisation
    kind: atomisation
    title: Methane, water and ammonia
    systems: [CH4, H2O, NH3]
    bases: [cc-pVDZ, cc-pVTZ, cc-pVQZ]
    options: {precision: 1e-6}
