# The paper's protocol to the letter: every run is made alone, at least three times, and to its limit.
version: 1
single_run_above: null
share_long_runs: false
infer_timeouts: false
stop_early: false
