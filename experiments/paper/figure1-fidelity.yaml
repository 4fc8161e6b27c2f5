# Figure 1: how closely DALex and plexicase follow lexicase's chances of selection, in runs that
# lexicase drives. The paper gives no number of runs for it; this is Table 1's.
name: figure1-fidelity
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
fidelity: [dalex, plexicase]
replicates: 100
seed: 0

scales:
  laptop:
    replicates: 6
    problems:
      - {name: compare-string-lengths, replicates: 1}
      - median
      - number-io
      - {name: replace-space-with-newline, replicates: 2}
      - smallest
      - vector-average
      - negative-to-zero
  decisive:
    replicates: 100
    problems:
      - {name: compare-string-lengths, replicates: 10}
      - median
      - number-io
      - {name: replace-space-with-newline, replicates: 30}
      - smallest
      - vector-average
      - negative-to-zero
