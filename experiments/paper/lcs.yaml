# The LCS figure: accuracy, run time and rule count on led24, with the full and the partial data.
# The paper gives no number of runs for it.
name: lcs
domain: lcs
problems: [led24]
selectors: [lexicase, dalex, batch-lexicase, tournament]
replicates: 30
seed: 0
sweep:
  split: [full, partial]

scales:
  laptop:
    replicates: 10
  decisive: {}
