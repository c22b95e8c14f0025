# The smoke run's outputs from the first updates of real datasets. It tests the workflow; it confirms no claim.
version: 1
repetitions: 1
time_limit: 60
memory_limit_gib: 4
run_alone: false

datasets:
  AU: {slice: {updates: 3000}}
  CB: {slice: {updates: 1500}}
  BC: {slice: {updates: 3000}}

experiments:
  datasets: {datasets: [AU, CB, BC]}
  running-time:
    datasets: [AU]
    methods: [cap, udshp, cq, exact, exact-cbc, di, exactflow, cap-fast, cap-fast-query, cap-exact, cap-exact-update]
    epsilons: [1]
  quality: {datasets: [AU, CB], epsilons: [1, 0.1]}
  query-frequency: {datasets: [AU], methods: [cap, di], epsilons: [1], query_factors: [1, 16]}
  every-update: {datasets: [AU], epsilons: [0.1]}
  ordinary-graphs: {datasets: [BC]}
  data-size: {datasets: [CB], vertex_percents: [60, 100]}
  precision: {datasets: [AU], methods: [cap, di, cap-fast], epsilons: [1, 0.1]}
  ablation: {datasets: [AU], methods: [cap, cap-tight, cap-no-refresh, cap-unit], time_limit: 60}
  analysis: {datasets: [AU], epsilons: [1]}
  excluded-methods: {enabled: true, datasets: [AU], time_limit: 60}
