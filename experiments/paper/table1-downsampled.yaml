# Table 1, right half: a quarter of the cases in each generation, for four times the generations.
name: table1-downsampled
domain: synthesis
problems:
  - compare-string-lengths
  - median
  - number-io
  - replace-space-with-newline
  - smallest
  - vector-average
  - negative-to-zero
selectors: [lexicase, dalex, plexicase]
replicates: 100
seed: 0
settings: {downsample: 0.25}

scales:
  laptop:
    replicates: 20
    problems:
      - {name: median, replicates: 10}
      - number-io
      - {name: replace-space-with-newline, replicates: 3}
      - smallest
      - vector-average
      - {name: negative-to-zero, replicates: 10}
  decisive:
    problems:
      - {name: compare-string-lengths, replicates: 50}
      - median
      - number-io
      - replace-space-with-newline
      - smallest
      - vector-average
      - negative-to-zero
