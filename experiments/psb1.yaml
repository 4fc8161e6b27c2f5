# All 29 problems of PSB1 under the general gene pool, with the suite's budget of 300 generations
# of 1,000. The suite gives three easy problems only 200.
domain: synthesis
problems:
  - checksum
  - collatz-numbers
  - compare-string-lengths
  - count-odds
  - digits
  - double-letters
  - even-squares
  - for-loop-index
  - grade
  - last-index-of-zero
  - median
  - mirror-image
  - negative-to-zero
  - number-io
  - pig-latin
  - replace-space-with-newline
  - scrabble-score
  - small-or-large
  - smallest
  - string-differences
  - string-lengths-backwards
  - sum-of-squares
  - super-anagrams
  - syllables
  - vector-average
  - vectors-summed
  - wallis-pi
  - word-stats
  - x-word-lines
selectors: [lexicase]
replicates: 10
seed: 2015
settings: {pool: general}
