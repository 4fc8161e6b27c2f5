# A domain and a selector of one's own, from the two files beside this spec.
domain: "diagnostics:DOMAIN"
problems: [exploitation-rate, contradictory-objectives]
selectors:
  - lexicase
  - tournament
  - random
  - {name: "truncation:Truncation", share: 0.1, label: truncation}
replicates: 8
settings: {population: 64, generations: 200, genes: 10, mutation_rate: 0.1}
