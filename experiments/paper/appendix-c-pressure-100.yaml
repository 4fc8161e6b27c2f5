# Appendix C, last row: the three distributions on negative-to-zero at a pressure of 100.
name: appendix-c-pressure-100
domain: synthesis
problems: [negative-to-zero]
selectors:
  - {name: dalex, pressure: 100, distribution: [normal, uniform, range], label: "{distribution}"}
replicates: 100
seed: 0

scales:
  laptop:
    replicates: 20
  decisive: {}
