# Appendix C: success rates when DALex draws its scores from other distributions.
name: appendix-c-distributions
domain: synthesis
problems:
  - compare-string-lengths
  - median
  - number-io
  - replace-space-with-newline
  - smallest
  - vector-average
  - negative-to-zero
selectors:
  - {name: dalex, distribution: [normal, uniform, range], label: "{distribution}"}
replicates: 100
seed: 0

scales:
  laptop:
    replicates: 20
    problems:
      - {name: compare-string-lengths, replicates: 1}
      - {name: median, replicates: 6}
      - number-io
      - {name: replace-space-with-newline, replicates: 2}
      - smallest
      - {name: vector-average, replicates: 10}
      - negative-to-zero
  decisive: {}
