# Whether the 3D solver's error bars hold, on every closed shell up to Ar with a published limit.
version: 1
title: The error bars of femhf against published limits
subfolder: validation

studies:
  - name: honesty
    kind: validation
    title: True against stated error
    options: {solver: 3d}
    groups:
      - references: [H-, He, Li+, Be, Ne, Mg, Ar]
        precisions: [1e-3, 1e-4, 1e-5, 1e-6]
      - references: [H2, LiH, BH, FH, Li2, N2, CO, LiCl, HCl, H2O, CH4, NH3, C2H2, CO2, H2O2, H2S]
        precisions: [1e-3, 1e-4, 1e-5, 1e-6]
      - references: [C6H6]
        precisions: [1e-3, 1e-4]
