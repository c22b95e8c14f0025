version: 1
preset: smoke
repetitions: 2
infer_timeouts: true
datasets:
  MINE: {path: examples/events.csv, bin: month, window: 3}
  PAID: {path: examples/paid.csv, time: day, bin: 1, window: 2, weight: amount}
methods:
  peeling: {python: "examples/own_method.py:Peeling", guarantee: none, uses_epsilon: false}
  slow: {command: [sleep, "60"]}
experiments:
  datasets: {datasets: [MINE, PAID]}
  running-time: {datasets: [MINE, PAID], methods: [cap-fast, di, peeling], epsilons: [0.5]}
  quality: {datasets: [MINE], methods: [slow], epsilons: [1, 0.5], time_limit: 0.2}
  every-update: {datasets: [MINE], methods: [cap], epsilons: [0.5]}
  data-size: {datasets: [MINE], epsilons: [0.5], vertex_percents: [80]}
  query-frequency: {enabled: false}
  ordinary-graphs: {enabled: false}
  precision: {enabled: false}
  ablation: {enabled: false}
  excluded-methods: {enabled: false}
  crossover: {enabled: false}
  latency: {datasets: [MINE], methods: [cap], epsilons: [0.5]}
