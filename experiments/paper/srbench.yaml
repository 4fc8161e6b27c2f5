# The SRBench figure: test R2, run time and model size of gplearn's algorithm on 20 PMLB sets.
name: srbench
domain: regression
problems:
  - 192_vineyard
  - 197_cpu_act
  - 344_mv
  - 485_analcatdata_vehicle
  - 505_tecator
  - 519_vinnie
  - 564_fried
  - 583_fri_c1_1000_50
  - 586_fri_c3_1000_25
  - 593_fri_c1_1000_10
  - 602_fri_c3_250_10
  - 603_fri_c0_250_50
  - 606_fri_c2_1000_10
  - 607_fri_c4_1000_50
  - 618_fri_c3_1000_50
  - 620_fri_c1_1000_25
  - 626_fri_c2_500_50
  - 631_fri_c1_500_5
  - 644_fri_c4_250_25
  - 706_sleuth_case1202
selectors: [epsilon-lexicase, dalex, plexicase]
replicates: 10
seed: 0

scales:
  laptop:
    replicates: 1
    problems:   # without the three large sets
      - 192_vineyard
      - 485_analcatdata_vehicle
      - 505_tecator
      - 519_vinnie
      - 583_fri_c1_1000_50
      - 586_fri_c3_1000_25
      - 593_fri_c1_1000_10
      - 602_fri_c3_250_10
      - 603_fri_c0_250_50
      - 606_fri_c2_1000_10
      - 607_fri_c4_1000_50
      - 618_fri_c3_1000_50
      - 620_fri_c1_1000_25
      - 626_fri_c2_500_50
      - 631_fri_c1_500_5
      - 644_fri_c4_250_25
      - 706_sleuth_case1202
  decisive:
    replicates: 3   # claims on all the sets count each one's median as one value
    problems:       # a claim on one set needs six runs, and refuting one on three needs seven
      - 192_vineyard
      - {name: 197_cpu_act, replicates: 7}
      - {name: 344_mv, replicates: 6}
      - 485_analcatdata_vehicle
      - 505_tecator
      - 519_vinnie
      - {name: 564_fried, replicates: 6}
      - 583_fri_c1_1000_50
      - 586_fri_c3_1000_25
      - 593_fri_c1_1000_10
      - 602_fri_c3_250_10
      - 603_fri_c0_250_50
      - 606_fri_c2_1000_10
      - 607_fri_c4_1000_50
      - 618_fri_c3_1000_50
      - 620_fri_c1_1000_25
      - 626_fri_c2_500_50
      - 631_fri_c1_500_5
      - 644_fri_c4_250_25
      - 706_sleuth_case1202
