# The numbers and claims of Ni, Ding and Spector, "DALex: Lexicase-like Selection via Diverse
# Aggregation". docs/reports.md introduces the keys. Where the paper says "similar" or "close",
# the bounds are this project's reading of the word.
title: The DALex paper beside this implementation
introduction: >-
  The claims of "DALex: Lexicase-like Selection via Diverse Aggregation" (Ni, Ding and Spector),
  judged on our runs. The paper timed interpreted lexicase against a matrix product. Every selector
  here is compiled, so a verdict on speed is about these implementations. All verdicts on program
  synthesis have a †, because our cases are generated and we mend faults of the authors' code.
  The first two lists below have only the main claims; the tables after them have the rest.
why_higher: >-
  The likely reason is the mended faults. The authors' code scores a right compare-string-lengths
  program as wrong, several of its text functions do not do what their names say, and its loops can
  lose their data (docs/synthesis.md has the list). We did not undo these one at a time. The 60 on
  median may be a misprint.
beyond:
  - >-
    Rounding. The textbook formula is nearest to lexicase at a pressure of 10 to 50. Above that it
    rounds the lighter cases away and drifts off again, while exact DALex keeps coming closer. See
    the experiment called pressure.
  - >-
    Compiled lexicase. It needs only the order of the cases, where DALex needs a weight for each.
    DALex's lead over interpreted loops does not carry over: see docs/performance.md.
  - >-
    Plexicase on compare-string-lengths. It solves none of the runs, and lexicase and DALex solve
    most. With 2,044 errors a program, most are undominated, and it gives those nearly equal chances.
  - >-
    The classifier system beyond led24. With the paper's errors, DALex rewards coverage above
    accuracy and does not learn parity or the multiplexers. It learns them when a rule's mistakes
    cost more than its silence (coding: net in docs/lcs.md).

sections:
  - title: Table 1, full data
    experiment: table1-full
    protocol: &psb1
      replicates: 100
      problems:
        - compare-string-lengths
        - median
        - number-io
        - replace-space-with-newline
        - smallest
        - vector-average
        - negative-to-zero
      settings: &synthesis
        population: 1000
        generations: 300
        downsample: 1.0
        addition_rate: 0.09
      options:
        dalex: {pressure: 20, distribution: normal, relaxed: false}
        lexicase: {threshold: null}
        plexicase: {alpha: 1}
      caveats:
        - {says: generated cases in place of PSB1's, data: generated random cases}
        - says: some of the authors' functions mended
    claims:
      - says: DALex selects faster than lexicase in program synthesis
        headline: true
        paper: up to 5 times as fast
        <<: &faster
          {metric: selection_seconds_per_step, ratio: true, below: 1}
        selectors: [dalex]
        against: [lexicase]
      - says: DALex solves problems as often as lexicase
        headline: true
        paper: differences of 0 to 5 percentage points
        <<: &same_rate
          {metric: solved, above: -0.2, below: 0.2}
        selectors: [dalex]
        against: [lexicase]
      - says: Lexicase's success rates
        <<: *same_rate
        selectors: [lexicase]
        successes:
          compare-string-lengths: 0
          median: 91
          number-io: 99
          replace-space-with-newline: 12
          smallest: 100
          vector-average: 100
          negative-to-zero: 78
      - says: DALex's success rates
        <<: *same_rate
        selectors: [dalex]
        successes: &dalex_successes
          compare-string-lengths: 0
          median: 91
          number-io: 99
          replace-space-with-newline: 15
          smallest: 100
          vector-average: 100
          negative-to-zero: 83
      - says: Plexicase's success rates
        <<: *same_rate
        selectors: [plexicase]
        successes:
          compare-string-lengths: 0
          median: 83
          number-io: 100
          replace-space-with-newline: 6
          smallest: 100
          vector-average: 99
          negative-to-zero: 80
      - says: Plexicase solves median less often than lexicase
        paper: 83 against 91 of 100
        note: The paper marks this as significant, though its counts give a two-sided p of 0.09.
        <<: &lower_rate
          {metric: solved, below: 0}
        selectors: [plexicase]
        against: [lexicase]
        problems: [median]

  - title: Table 1, downsampled
    experiment: table1-downsampled
    protocol:
      <<: *psb1
      settings: {<<: *synthesis, downsample: 0.25, downsample_method: random}
    claims:
      - says: DALex solves problems as often as lexicase when downsampled
        paper: differences of 0 to 2 percentage points
        <<: *same_rate
        selectors: [dalex]
        against: [lexicase]
      - says: Lexicase's downsampled success rates
        <<: *same_rate
        selectors: [lexicase]
        successes:
          compare-string-lengths: 0
          median: 100
          number-io: 100
          replace-space-with-newline: 66
          smallest: 100
          vector-average: 100
          negative-to-zero: 99
      - says: DALex's downsampled success rates
        <<: *same_rate
        selectors: [dalex]
        successes:
          compare-string-lengths: 0
          median: 100
          number-io: 100
          replace-space-with-newline: 68
          smallest: 100
          vector-average: 100
          negative-to-zero: 100
      - says: Plexicase's downsampled success rates
        note: The paper's 60 on median is not marked as significant, so it may be a misprint.
        <<: *same_rate
        selectors: [plexicase]
        successes:
          compare-string-lengths: 0
          median: 60
          number-io: 100
          replace-space-with-newline: 50
          smallest: 100
          vector-average: 100
          negative-to-zero: 100
      - says: Plexicase solves replace-space-with-newline less often than lexicase when downsampled
        headline: true
        paper: 50 against 66 of 100
        <<: *lower_rate
        selectors: [plexicase]
        against: [lexicase]
        problems: [replace-space-with-newline]

  - title: Figure 1
    experiment: figure1-fidelity
    protocol:
      <<: *psb1
      settings: {<<: *synthesis, fidelity_draws: 50000}
    claims:
      - says: DALex's divergence from lexicase is close to 0 on most problems
        headline: true
        paper: on 5 of 7 problems
        note: The greatest possible divergence is 0.693.
        metric: js_divergence
        selectors: [dalex]
        below: 0.01
        at_least: 5
      - says: DALex selects the successful lineage about as often as lexicase does
        paper: a ratio close to 1 on 6 of 7 problems
        note: Only successful runs have a lineage.
        metric: probability_ratio
        selectors: [dalex]
        above: 0.9
        below: 1.1
        at_least: 6
      - says: DALex diverges less from lexicase than plexicase does
        paper: often much less
        metric: js_divergence
        selectors: [dalex]
        against: [plexicase]
        below: 0
        at_least: 4

  - title: Appendix B, each selector in its own runs
    experiment: table1-full
    protocol: *psb1
    claims:
      - says: At best, DALex selects five times as fast as lexicase
        paper: a ratio of 0.2
        note: The bound is the least speed-up that rounds to five.
        <<: *faster
        selectors: [dalex]
        against: [lexicase]
        below: 0.222
        at_least: 1
      - says: DALex selects about as fast as plexicase, or slower
        <<: &no_faster
          {metric: selection_seconds_per_step, ratio: true, above: 0.8}
        selectors: [dalex]
        against: [plexicase]

  - title: Appendix B, on the same populations
    experiment: appendix-b-times
    protocol: *psb1
    claims:
      - says: DALex selects faster than lexicase from the same populations
        paper: up to 5 times as fast
        <<: *faster
        metric: observed_selection_seconds
        selectors: [dalex]
        against: [lexicase]
      - says: DALex selects about as fast as plexicase, or slower, from the same populations
        <<: *no_faster
        metric: observed_selection_seconds
        selectors: [dalex]
        against: [plexicase]

  - title: Appendix C
    experiment: appendix-c-distributions
    protocol:
      <<: *psb1
      options:
        normal: {pressure: 20, distribution: normal, relaxed: false}
        uniform: {pressure: 20, distribution: uniform, relaxed: false}
        range: {pressure: 20, distribution: range, relaxed: false}
    claims:
      - says: Success rates with normal scores
        <<: *same_rate
        selectors: [normal]
        successes: *dalex_successes
      - says: Success rates with uniform scores
        <<: *same_rate
        selectors: [uniform]
        successes:
          compare-string-lengths: 0
          median: 88
          number-io: 99
          replace-space-with-newline: 15
          smallest: 100
          vector-average: 100
          negative-to-zero: 65
      - says: Success rates with a shuffled range
        <<: *same_rate
        selectors: [range]
        successes:
          compare-string-lengths: 0
          median: 87
          number-io: 100
          replace-space-with-newline: 18
          smallest: 100
          vector-average: 100
          negative-to-zero: 66
      - says: The distribution hardly matters, except on negative-to-zero
        paper: differences of -4 to 3 percentage points
        <<: *same_rate
        selectors: [uniform, range]
        against: [normal]
        problems:
          - compare-string-lengths
          - median
          - number-io
          - replace-space-with-newline
          - smallest
          - vector-average
      - says: Uniform and range scores solve negative-to-zero less often than normal ones
        paper: 65 and 66 against 83 of 100
        <<: *lower_rate
        selectors: [uniform, range]
        against: [normal]
        problems: [negative-to-zero]

  - title: Appendix C, pressure 100
    experiment: appendix-c-pressure-100
    protocol:
      <<: *psb1
      problems: [negative-to-zero]
      options:
        normal: {pressure: 100, distribution: normal, relaxed: false}
        uniform: {pressure: 100, distribution: uniform, relaxed: false}
        range: {pressure: 100, distribution: range, relaxed: false}
    claims:
      - says: The success rate with normal scores at pressure 100
        <<: *same_rate
        selectors: [normal]
        successes: {negative-to-zero: 79}
      - says: The success rate with uniform scores at pressure 100
        <<: *same_rate
        selectors: [uniform]
        successes: {negative-to-zero: 85}
      - says: The success rate with a shuffled range at pressure 100
        <<: *same_rate
        selectors: [range]
        successes: {negative-to-zero: 72}
      - says: At pressure 100, uniform and range scores do as well as normal ones
        paper: 85 and 72 against 79 of 100
        <<: *same_rate
        selectors: [uniform, range]
        against: [normal]

  - title: Table 2 (VGG16)
    experiment: table2-vision
    to_test: >-
      They need GPUs: dalex-run experiments/paper/table2-vision.yaml --out results/decisive
    protocol: &cifar10
      replicates: 10
      problems: [cifar10]
      strict: true
      options: {dalex: {pressure: 200}, dalex-loss: {pressure: 200}}
      data: 50,000 training and 10,000 test
      settings: &vision
        network: vgg16
        population: 4
        generations: null
        train_images: null
        test_images: null
    claims:
      - says: VGG16 trains faster with DALex than with lexicase
        headline: true
        paper: 8.7 and 8.66 hours against 11.1, on an A100
        note: &batched >-
          The paper's lexicase evaluates one image at a time and its DALex all of them. Here both
          evaluate batches, and only until the winner is known.
        <<: &quicker
          {metric: seconds, ratio: true, below: 1}
        selectors: [dalex, dalex-loss]
        against: [lexicase]
      - says: VGG16 is as accurate with DALex as with lexicase
        paper: 0.937 and 0.937 against 0.937
        metric: test_accuracy
        selectors: [dalex, dalex-loss]
        against: [lexicase]
        above: -0.005
        below: 0.005
      - says: Selection makes VGG16 more accurate than plain SGD does
        paper: 0.937 against 0.928, in 9 to 12 times the 0.962 hours
        metric: test_accuracy
        selectors: [lexicase, dalex, dalex-loss]
        against: [sgd]
        above: 0
      - says: VGG16's accuracy with plain SGD
        paper: 0.928 ± 0.002
        metric: test_accuracy
        selectors: [sgd]
        above: 0.923
        below: 0.933
      - says: VGG16's accuracy with lexicase
        paper: 0.937 ± 0.001
        metric: test_accuracy
        selectors: [lexicase]
        above: 0.932
        below: 0.942
      - says: VGG16's accuracy with DALex on right or wrong
        paper: 0.937 ± 0.002
        metric: test_accuracy
        selectors: [dalex]
        above: 0.932
        below: 0.942
      - says: VGG16's accuracy with DALex on losses
        paper: 0.937 ± 0.002
        metric: test_accuracy
        selectors: [dalex-loss]
        above: 0.932
        below: 0.942

  - title: Table 2 (ResNet18)
    experiment: table2-vision
    protocol:
      <<: *cifar10
      settings: {<<: *vision, network: resnet18}
    claims:
      - says: ResNet18 trains faster with DALex than with lexicase
        headline: true
        paper: 9.1 and 9.2 hours against 29, on an A100
        note: *batched
        <<: *quicker
        selectors: [dalex, dalex-loss]
        against: [lexicase]
      - says: ResNet18 is as accurate with DALex as with lexicase
        paper: 0.953 and 0.952 against 0.951
        metric: test_accuracy
        selectors: [dalex, dalex-loss]
        against: [lexicase]
        above: -0.005
        below: 0.005
      - says: Selection makes ResNet18 more accurate than plain SGD does
        paper: 0.951 to 0.953 against 0.938, in 9 to 29 times the 1.003 hours
        metric: test_accuracy
        selectors: [lexicase, dalex, dalex-loss]
        against: [sgd]
        above: 0
      - says: ResNet18's accuracy with plain SGD
        paper: 0.938 ± 0.001
        metric: test_accuracy
        selectors: [sgd]
        above: 0.933
        below: 0.943
      - says: ResNet18's accuracy with lexicase
        paper: 0.951 ± 0.002
        metric: test_accuracy
        selectors: [lexicase]
        above: 0.946
        below: 0.956
      - says: ResNet18's accuracy with DALex on right or wrong
        paper: 0.953 ± 0.001
        metric: test_accuracy
        selectors: [dalex]
        above: 0.948
        below: 0.958
      - says: ResNet18's accuracy with DALex on losses
        paper: 0.952 ± 0.002
        metric: test_accuracy
        selectors: [dalex-loss]
        above: 0.947
        below: 0.957

  - title: SRBench
    experiment: srbench
    protocol:
      replicates: 10
      options: {dalex: {pressure: 3, relaxed: true}, epsilon-lexicase: {mode: semi-dynamic}}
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
      settings:
        population: 1000
        generations: 500
        parsimony: 0.001
        downsample: 1.0
        max_train_rows: 10000
    claims:
      - says: DALex trains faster than epsilon-lexicase in symbolic regression
        headline: true
        paper: much faster
        <<: *quicker
        selectors: [dalex]
        against: [epsilon-lexicase]
        across_problems: true
      - says: DALex's test R² is similar to epsilon-lexicase's
        headline: true
        metric: test_r2
        selectors: [dalex]
        against: [epsilon-lexicase]
        above: -0.05
        below: 0.05
        across_problems: true
      - says: DALex's models are smaller than epsilon-lexicase's
        paper: significantly smaller
        metric: model_size
        ratio: true
        selectors: [dalex]
        against: [epsilon-lexicase]
        below: 1
        across_problems: true
      - says: DALex selects faster than epsilon-lexicase
        note: Run time also depends on the size of the programs; this is selection alone.
        <<: *faster
        selectors: [dalex]
        against: [epsilon-lexicase]
        across_problems: true
      - says: Epsilon-lexicase is slow on 344_mv, where DALex is not
        paper: near its worst case
        <<: *quicker
        selectors: [dalex]
        against: [epsilon-lexicase]
        problems: [344_mv]
      - says: Plexicase is slow on the large data sets
        note: Read as slower than DALex on the sets of over 1,000 rows.
        <<: *quicker
        selectors: [dalex]
        against: [plexicase]
        problems: &large [197_cpu_act, 344_mv, 564_fried]
      - says: Plexicase does worse than epsilon-lexicase on the large data sets
        metric: test_r2
        selectors: [plexicase]
        against: [epsilon-lexicase]
        below: 0
        problems: *large

  - title: Classifier system, full data
    experiment: lcs
    protocol:
      replicates: 30
      problems: [led24]
      options: {dalex: {pressure: 20, relaxed: true}}
      settings: {split: full, iterations: 50000, population: 1000}
    claims:
      - says: DALex runs faster than lexicase and batch-lexicase on the full led24
        headline: true
        paper: significantly faster
        <<: *quicker
        selectors: [dalex]
        against: [lexicase, batch-lexicase]
      - says: DALex's test accuracy is above each other selector's on the full led24
        headline: true
        metric: test_accuracy
        selectors: [dalex]
        against: [lexicase, batch-lexicase, tournament]
        above: 0
      - says: DALex is about as accurate as batch-lexicase on the full led24
        metric: test_accuracy
        selectors: [dalex]
        against: [batch-lexicase]
        above: -0.03
        below: 0.03
      - says: DALex keeps the fewest rules on the full led24
        metric: rules
        selectors: [dalex]
        against: [lexicase, batch-lexicase, tournament]
        below: 0
      - says: Batch-lexicase is far more accurate than lexicase on the full led24
        metric: test_accuracy
        selectors: [batch-lexicase]
        against: [lexicase]
        above: 0.1

  - title: Classifier system, partial data
    experiment: lcs
    protocol:
      replicates: 30
      problems: [led24]
      options: {dalex: {pressure: 20, relaxed: true}}
      settings: {split: partial, iterations: 50000, population: 1000}
    claims:
      - says: DALex runs faster than lexicase and batch-lexicase on the partial led24
        paper: significantly faster
        <<: *quicker
        selectors: [dalex]
        against: [lexicase, batch-lexicase]
      - says: DALex's test accuracy is above each other selector's on the partial led24
        metric: test_accuracy
        selectors: [dalex]
        against: [lexicase, batch-lexicase, tournament]
        above: 0
      - says: DALex is about as accurate as batch-lexicase on the partial led24
        metric: test_accuracy
        selectors: [dalex]
        against: [batch-lexicase]
        above: -0.03
        below: 0.03
      - says: DALex keeps the fewest rules on the partial led24
        metric: rules
        selectors: [dalex]
        against: [lexicase, batch-lexicase, tournament]
        below: 0
      - says: Batch-lexicase is far more accurate than lexicase on the partial led24
        metric: test_accuracy
        selectors: [batch-lexicase]
        against: [lexicase]
        above: 0.1
