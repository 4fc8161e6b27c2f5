# The paper's three selectors and gplearn's tournament on five of its 20 PMLB sets, with fewer
# generations and seeds. The sets are read from the data directory, or downloaded to it once.
domain: regression
problems:
  - 192_vineyard
  - 505_tecator
  - 602_fri_c3_250_10
  - 606_fri_c2_1000_10
  - 631_fri_c1_500_5
selectors: [dalex, epsilon-lexicase, plexicase, tournament]
replicates: 5
settings: {generations: 100}
