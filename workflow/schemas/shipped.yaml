# The datasets that come with CAP. Any other entry is a user's, and joins the main experiments.
datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW, AS-R, TA, CB, EN, MO, DARPA, SYN-A, SYN-B, SYN-G,
  SYN-DW, SYN-GE, SYN-SO, SYN-AS, SYN-SW]

# What config/config.yaml comes with, where some preset overrides it. Any other value there is a user's edit.
defaults:
  offline: false
  repetitions: auto
  single_run_above: 60
  time_limit: 1800
  memory_limit_gib: 24
  run_alone: true
  share_long_runs: true
  infer_timeouts: true
  stop_early: auto
  experiments.datasets.datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW]
  experiments.running-time.datasets: [DW, MA, AU, GE, SO]
  experiments.running-time.methods: [cap, udshp, cq, exact, di, exactflow, cap-fast, cap-fast-query, cap-exact, cap-exact-update]
  experiments.running-time.epsilons: [1, 0.7, 0.5, 0.2, 0.1]
  experiments.quality.datasets: [DW, MA, AU, GE, SO]
  experiments.quality.epsilons: [1, 0.7, 0.5, 0.2, 0.1, 0.01]
  experiments.query-frequency.datasets: [DW, GE]
  experiments.query-frequency.methods: [cap, udshp, cq, exact, di, exactflow, cap-fast, cap-exact-update]
  experiments.query-frequency.epsilons: [0.5]
  experiments.query-frequency.query_factors: [1, 4, 16]
  experiments.every-update.datasets: [DW, MA, AU, GE, SO]
  experiments.every-update.epsilons: [0.1, 0.01]
  experiments.ordinary-graphs.datasets: [EM, HT, WV, BC, AS, SW]
  experiments.data-size.datasets: [GE, SO]
  experiments.data-size.vertex_percents: [20, 40, 60, 80, 100]
  experiments.precision.datasets: [GE]
  experiments.precision.methods: [cap, udshp, cq, exact, di, exactflow, cap-fast]
  experiments.precision.epsilons: [1, 0.7, 0.5, 0.2, 0.1, 0.08, 0.06, 0.04, 0.02, 0.01]
  experiments.ablation.datasets: [DW, MA, AU, GE, SO]
  experiments.ablation.methods: [cap, cap-tight]
  experiments.ablation.time_limit: 300
  experiments.excluded-methods.enabled: false
  experiments.excluded-methods.datasets: [DW, MA, AU]
  experiments.excluded-methods.time_limit: 300
  experiments.analysis.datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW]
  experiments.analysis.epsilons: [1, 0.1]
  experiments.crossover.enabled: false
  experiments.crossover.datasets: [AU, WV]
  experiments.crossover.query_factors: [1, 4, 16, 64]
  experiments.crossover.time_limit: 300
  experiments.latency.enabled: false
  experiments.latency.datasets: [MA, AU]
  experiments.latency.methods: [cap, udshp, cap-fast, cap-exact-update]
  experiments.latency.epsilons: [1, 0.1]
