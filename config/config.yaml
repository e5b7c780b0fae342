# Every study of `snakemake --cores 8`. README.md, beside this file, explains the keys.
version: 1
title: Finite-element Hartree–Fock, from Braun's study to the basis-set limit

molecules:
  Be + empty centre: {system: "Be 0 0 -1; @X 0 0 1", unit: bohr}
  N2 at 2.07 bohr: {system: "N 0 0 -1.035; N 0 0 1.035", unit: bohr}

studies:
  # Braun (2014), in the order of his figures and tables.
  - name: braun_mesh
    kind: braun_mesh
    title: "Braun (2014): the mesh"
    h: 0.125
    p: 4

  - name: braun_atoms
    kind: braun_atoms
    title: "Braun (2014): helium and beryllium"
    p: 4
    cases:
      - {system: He, n: [2, 3, 4, 5, 6, 7, 8]}
      - {system: Be, n: [3, 4, 5, 6, 7, 8]}

  - name: braun_molecules
    kind: braun_molecules
    title: "Braun (2014): methane, water and ammonia"
    p: 4
    cases:
      # The paper gives CH4 at the bond length that it found for each method.
      - {system: CH4, h: 0.07, distance: 1.0804, gaussian_distance: 1.0907}
      - {system: H2O, h: 0.0625}
      - {system: NH3, h: 0.06}

  - name: braun_stretch
    kind: braun_stretch
    title: "Braun (2014): the C–H distance"
    h: 0.07
    p: 4
    distances: [1.066, 1.070, 1.075, 1.0804, 1.0859, 1.091, 1.095]
    gaussian_distances: [1.076, 1.080, 1.0859, 1.0907, 1.096, 1.101, 1.105]

  - name: braun_cost
    kind: braun_cost
    title: "Braun (2014): methane by h and p, and its cost"
    meshes:
      - {p: 3, h: [0.06, 0.09, 0.125, 0.25, 0.5]}
      - {p: 4, h: [0.07, 0.09, 0.125, 0.25, 0.5]}

  - name: scf_trace
    kind: scf_trace
    title: "Braun (2014): extrapolating the iteration"
    systems: [CH4, H2O]
    options: {scheme: braun2014, h: 0.25, p: 3, xmax: 24}

  # Beyond the paper, with exact free-space potentials.
  - name: order
    kind: sweep
    title: The order p alone
    systems: [He, CH4]
    vary: {p: [4, 5, 6, 7, 8, 9, 10]}
    options: {mesh: graded, h: 1}
    reference_precision: 1e-7

  - name: box
    kind: sweep
    title: The box alone
    systems: [He, CH4]
    vary: {xmax: [6, 8, 10, 12, 14]}
    options: {mesh: graded, h: 1, p: 7, inner: 4}

  - name: graded
    kind: sweep
    title: Molecules extrapolated on regular graded meshes
    systems: [CH4, H2O, NH3]
    vary: {h: [1, 1/2, 1/3, 1/4]}
    options: {mesh: graded, p: 4}
    reference_precision: 1e-7

  - name: stretch_limit
    kind: bond_scan
    title: The C–H distance at the limit
    system: CH4
    bond: [1, 2]
    equivalent: true
    distances: {from: 1.05, to: 1.11, step: 0.01}
    options: {mesh: graded, h: 1, p: 10}
    coarser: {p: 9}

  - name: limits
    kind: validation
    title: The 3D solver against other programs' limits
    options: {solver: 3d}
    groups:
      - {references: [He, Be, Ne, N2, H2O, CH4, NH3], precisions: [1e-4, 1e-6]}

  - name: gaussian
    kind: gaussian
    title: Gaussian bases against the limit
    systems: [CH4, H2O, NH3]
    bases: [cc-pVDZ, cc-pVTZ, cc-pVQZ]
    options: {precision: 1e-7}

  - name: tail
    kind: tail
    title: The tail of the highest orbital
    systems: [He, H2O]
    bases: [cc-pVDZ, cc-pVTZ, cc-pVQZ]
    options: {precision: 1e-7}

  # The Kassel group's diatomic benchmarks.
  - name: h2_points
    kind: sweep
    title: "Heinemann et al. (1987): H2 by the number of points"
    systems: [H2]
    vary: {elements: [[1, 1], [2, 2], [3, 2], [4, 2], [5, 2], [6, 3], [8, 3], [12, 5]]}
    options: {solver: diatomic, p: 5, xmax: 20}
    reference_precision: 1e-10

  - name: xalpha_points
    kind: sweep
    title: "Hartree–Fock–Slater: N2 at orders 5 and 6"
    systems: [N2 at 2.07 bohr]
    vary: {elements: [[6, 6], [8, 8], [9, 9], [10, 10], [11, 11], [12, 12], [13, 13]]}
    series: {p: [5, 6]}
    options: {solver: diatomic, method: xalpha, alpha: 0.7, xmax: 25}
    reference_precision: 1e-9

  - name: xalpha
    kind: diatomic
    title: "Hartree–Fock–Slater: N2, BH and CO"
    systems: [N2 at 2.07 bohr, BH, CO]
    options: {method: xalpha, alpha: 0.7, precision: 1e-9}

  - name: diatomic
    kind: diatomic
    title: "Heinemann et al. (1987) and Beck et al. (2003): converged values"
    systems: [H2, LiH, BH, Be + empty centre, N2]
    options: {precision: 1e-10}

  - name: diatomic_points
    kind: sweep
    title: "Beck et al. (2003): convergence and cost by the number of points"
    systems: [LiH, BH, Be + empty centre, N2]
    vary: {elements: [[6, 6], [8, 8], [12, 12], [16, 16], [24, 24], [32, 32], [48, 48], [96, 96]]}
    options: {solver: diatomic, p: 4, xmax: 25}
    reference_precision: 1e-10
    timed: true

  - name: diatomic_order
    kind: sweep
    title: "Beck et al. (2003): convergence by order"
    systems: [LiH, BH, Be + empty centre, N2]
    vary: {p: [3, 4, 5, 6, 7, 8]}
    options: {solver: diatomic, elements: [8, 6], xmax: 25}
    reference_precision: 1e-10

  - name: diatomic_box
    kind: sweep
    title: "Beck et al. (2003): convergence by box"
    systems: [LiH, BH, Be + empty centre, N2]
    vary: {xmax: [8, 10, 12, 14, 16, 18]}
    options: {solver: diatomic, elements: [8, 6], p: 11}
    reference_precision: 1e-10

  - name: numerov
    kind: numerov
    title: Helium by Numerov shooting
    system: He
    points: [251, 501, 1001, 2001, 4001]

  - name: cross_check
    kind: cross_check
    title: One system in several spaces
    systems: [He, Be, Ne, H2, LiH, N2]
    precisions: {radial: 1e-10, diatomic: 1e-9, 3d: 1e-6}
