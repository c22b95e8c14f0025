# Every experiment on the smaller real datasets, under short limits.
# CB (large edges) and TA (many vertices) run where the paper has DW, GE or SO, and MO where it has AS or SW.
version: 1
time_limit: 40
memory_limit_gib: 8

experiments:
  datasets: {datasets: [CB, MA, AU, TA, EM, HT, WV, BC, MO]}
  running-time: {datasets: [CB, MA, AU, TA]}
  quality: {datasets: [CB, MA, AU, TA]}
  query-frequency: {datasets: [CB, TA]}
  every-update: {datasets: [CB, MA, AU, TA]}
  ordinary-graphs: {datasets: [EM, HT, WV, BC, MO]}
  data-size: {datasets: [CB, TA]}
  precision: {datasets: [TA]}
  ablation: {datasets: [CB, MA, AU, TA], time_limit: 40}
  analysis: {datasets: [CB, MA, AU, TA, EM, HT, WV, BC, MO]}
  excluded-methods: {datasets: [MA, AU], time_limit: 40}
