# Every method and every output on built-in synthetic data. It tests the workflow; its times mean nothing.
version: 1
offline: true
repetitions: 1
time_limit: 60
memory_limit_gib: 4
run_alone: false

experiments:
  datasets: {datasets: [SYN-A, SYN-B, SYN-G]}
  running-time:
    datasets: [SYN-A]
    methods: [cap, udshp, cq, exact, exact-cbc, di, exactflow, cap-fast, cap-fast-query, cap-exact, cap-exact-update]
    epsilons: [1, 0.7]
  quality: {datasets: [SYN-A, SYN-B], epsilons: [1, 0.1]}
  query-frequency:
    datasets: [SYN-A]
    methods: [cap, udshp, di, cap-fast]
    epsilons: [1]
    query_factors: [1, 4]
  every-update: {datasets: [SYN-A], epsilons: [0.1]}
  ordinary-graphs: {datasets: [SYN-G]}
  data-size: {datasets: [SYN-A, SYN-B], vertex_percents: [60, 100]}
  precision: {datasets: [SYN-A], methods: [cap, udshp, di, cap-fast], epsilons: [1, 0.7, 0.1]}
  ablation: {datasets: [SYN-A], methods: [cap, cap-tight, cap-no-refresh, cap-unit], time_limit: 60}
  excluded-methods: {enabled: true, datasets: [SYN-A], time_limit: 60}
  analysis: {datasets: [SYN-A, SYN-G]}
  crossover: {enabled: true, datasets: [SYN-A, SYN-G], query_factors: [1, 4], time_limit: 60}
  latency: {enabled: true, datasets: [SYN-A], methods: [cap, udshp], epsilons: [1]}
