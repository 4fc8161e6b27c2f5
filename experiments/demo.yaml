# Four selectors on three built-in regression problems. It needs no data files and no network.
domain: regression
problems: [friedman1, friedman2, friedman3]
selectors: [dalex, epsilon-lexicase, plexicase, tournament]
replicates: 10
settings: {population: 300, generations: 60}
