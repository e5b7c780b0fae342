# The 22 binding energies of S22 at the Hartree–Fock limit, and the errors of Gaussian bases in them.
# docs/reactions.md gives the cost. For the limits alone, ask for
# results/s22/studies/s22/reactions.csv.
version: 1
title: S22 at the Hartree–Fock limit
subfolder: s22

studies:
  - name: s22
    kind: reactions
    title: Binding energies of S22
    set: S22
    # members: [Water dimer, 1, 8-9]  # by ASE's name, by number or by range
    bases: [cc-pVDZ, aug-cc-pVDZ, cc-pVTZ]
    density_fit: true
    options: {precision: 1e-4}
