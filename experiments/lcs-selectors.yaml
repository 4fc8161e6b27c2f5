# DALex under the net coding beside the paper's selectors, each under the paper's coding.
# car_evaluation, parity5+5 and led24 come from PMLB.
domain: lcs
problems: [led24, car_evaluation, parity5+5, multiplexer-11, multiplexer-20]
selectors:
  - {name: dalex, label: dalex net, settings: {coding: net}}
  - batch-lexicase
  - tournament
  - lexicase
replicates: 10
settings:
  evaluation_interval: 10000
