# Static polarisabilities from a finite field, extrapolated to zero.
version: 1
title: Polarisabilities at the Hartree–Fock limit
subfolder: polarisability

molecules:
  water: {system: config/molecules/water.xyz}

studies:
  - name: atoms_and_diatomics
    kind: polarisability
    title: Atoms and diatomic molecules
    systems: [H, He, Ne, LiH, FH, N2]
    fields: [0.0005, 0.001, 0.002]
    options: {precision: 1e-9}
    coarser: {precision: 1e-7}

  - name: water
    kind: polarisability
    title: Water
    systems: [water]
    fields: [0.002, 0.004]
    options: {precision: 1e-7}
    coarser: {precision: 1e-6}
