# The run that is committed in results/reference: six of the paper's datasets under its limits, with the
# methods that it excludes. CB, TA, MO and the rebuilt AS-R stand in for the other five, under a short limit.
version: 1
dataset_time_limits: {CB: 20, TA: 20, MO: 20, AS-R: 20}
memory_limit_gib: 8

experiments:
  datasets: {datasets: [MA, AU, CB, TA, EM, HT, WV, BC, AS-R, MO]}
  running-time: {datasets: [MA, AU, CB, TA]}
  quality: {datasets: [MA, AU, CB, TA]}
  query-frequency: {datasets: [CB]}
  every-update: {datasets: [MA, AU]}
  ordinary-graphs: {datasets: [EM, HT, WV, BC, AS-R, MO]}
  data-size: {datasets: [CB, TA]}
  precision: {datasets: [TA], epsilons: [1, 0.7, 0.5, 0.2, 0.1, 0.04, 0.01]}
  ablation: {datasets: [MA, AU, CB, TA]}
  excluded-methods: {enabled: true, datasets: [MA, AU]}
  analysis: {datasets: [MA, AU, CB, TA, EM, HT, WV, BC]}
  crossover: {enabled: true, time_limit: 30}
  latency: {enabled: true}
