# Not in the paper: fidelity and selection time as the pressure rises, for this library's exact
# DALex and for the textbook formula in floating point.
name: pressure
domain: synthesis
problems:
  - compare-string-lengths
  - median
  - number-io
  - replace-space-with-newline
  - smallest
  - vector-average
  - negative-to-zero
selectors: [lexicase]
fidelity:
  - {name: dalex, label: "dalex-{pressure}", pressure: &pressures [1, 3, 10, 20, 50, 200, 1000]}
  - {name: textbook-dalex, label: "textbook-{pressure}", pressure: *pressures}
replicates: 10
seed: 0
settings: {generations: 50}

scales:
  laptop:
    replicates: 2
    problems: [median, replace-space-with-newline, vector-average, negative-to-zero]
    settings: {generations: 20, fidelity_draws: 10000}
  decisive:
    replicates: 10
    problems: [median, replace-space-with-newline, vector-average, negative-to-zero]
    settings: {generations: 20}
