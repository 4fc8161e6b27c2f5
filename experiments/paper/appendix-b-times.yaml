# Appendix B: the time to choose one generation's parents. The paper timed each selector in its
# own runs, as table1-full does. Here all three are timed on the same populations.
name: appendix-b-times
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
settings: {fidelity_draws: 1000}   # only the times are of interest

scales:
  laptop:
    replicates: 6
    settings: {generations: 30}    # a change of protocol: early populations only
  decisive:
    replicates: 10
