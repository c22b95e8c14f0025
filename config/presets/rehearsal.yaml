# Every cell that `paper` has for DW, GE, SO, AS and SW, on generated look-alikes of their size and under a short
# limit. It shows whether a machine will get through the paper's evaluation; it confirms no claim.
version: 1
offline: true
time_limit: 120
single_run_above: 4  # the same share of the limit as in `paper`

experiments:
  datasets: {datasets: [SYN-DW, SYN-GE, SYN-SO, SYN-AS, SYN-SW]}
  running-time: {datasets: [SYN-DW, SYN-GE, SYN-SO]}
  quality: {datasets: [SYN-DW, SYN-GE, SYN-SO]}
  query-frequency: {datasets: [SYN-DW, SYN-GE]}
  every-update: {datasets: [SYN-DW, SYN-GE, SYN-SO]}
  ordinary-graphs: {datasets: [SYN-AS, SYN-SW]}
  data-size: {datasets: [SYN-GE, SYN-SO]}
  precision: {datasets: [SYN-GE]}
  ablation: {datasets: [SYN-DW, SYN-GE, SYN-SO], time_limit: 120}
  excluded-methods: {datasets: [SYN-DW], time_limit: 120}
  analysis: {datasets: [SYN-DW, SYN-GE, SYN-SO, SYN-AS, SYN-SW]}
