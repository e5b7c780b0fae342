studies:
  - name: points
    kind: sweep
    systems: [H2]
    vary: {elements: [[2, 2], [3, 2], [4, 2], [5, 2]]}
    options: {solver: diatomic, p: 5, xmax: 20}
