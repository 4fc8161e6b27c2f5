# Table 1, left half: how often Code-Building GP solves PSB1 problems, with every training case.
name: table1-full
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

scales:
  laptop:
    replicates: 20
    problems:
      - {name: compare-string-lengths, replicates: 3}
      - median
      - number-io
      - {name: replace-space-with-newline, replicates: 10}
      - smallest
      - vector-average
      - negative-to-zero
  decisive: {}
