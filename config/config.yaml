# The defaults: the paper's data and limits, in an evening. A preset is laid over them, and your own
# --configfile and --config over that: mappings merge, lists replace. See docs/workflow.md.
version: 1
preset: paper
name: null             # a study's own folders, results/NAME and figures/NAME; null: the preset's name
offline: false         # true: use the datasets at hand, and list the rest as not run
repetitions: auto      # 3, and more for short runs; or a number
single_run_above: 60   # with auto, a run of more seconds than this is made once
time_limit: 1800       # seconds for the whole process of one run
memory_limit_gib: 24
run_alone: true        # no other job runs beside a timed run, except as the next key allows
share_long_runs: true  # first runs share the machine, one per physical core; short ones are then made alone
infer_timeouts: true   # skip a cell whose next larger epsilon timed out, or ran out of memory
stop_early: auto       # on the catalogue's data, end a built-in method's run whose pace needs over five limits
repeat_outdated: true  # repeat the runs that another version of a method made

datasets:              # your own, beside those of datasets.yaml; see docs/own-data.md
#  MINE:                # a local CSV file
#    path: examples/events.csv
#    bin: month         # the answer is read after each month,
#    window: 3          # and an edge lives for three
#  MINE-WEB:            # a download, which is kept in datasets/raw
#    url: https://example.org/events.csv
#    members: members
#    bin: month

methods: {}            # your own; see docs/own-method.md

experiments:           # add your own with `like: NAME`, for any NAME below
  datasets:
    datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW]
    methods: []
  running-time:
    datasets: [DW, MA, AU, GE, SO]
    methods: [cap, udshp, cq, exact, di, exactflow, cap-fast, cap-fast-query, cap-exact, cap-exact-update]
    epsilons: [1, 0.7, 0.5, 0.2, 0.1]
  quality:
    datasets: [DW, MA, AU, GE, SO]
    methods: [cap, cap-fast]
    epsilons: [1, 0.7, 0.5, 0.2, 0.1, 0.01]
  query-frequency:
    datasets: [DW, GE]
    methods: [cap, udshp, cq, exact, di, exactflow, cap-fast, cap-exact-update]
    epsilons: [0.5]
    query_factors: [1, 4, 16]
  every-update:
    datasets: [DW, MA, AU, GE, SO]
    methods: [cap, cap-fast, cap-exact-update]
    epsilons: [0.1, 0.01]
  ordinary-graphs:
    datasets: [EM, HT, WV, BC, AS, SW]
    methods: [cap, improved-dynopt, insdel, cap-fast, cap-exact-update]
    epsilons: [0.1]
  data-size:
    datasets: [GE, SO]
    methods: [cap]
    epsilons: [0.1]
    vertex_percents: [20, 40, 60, 80, 100]
  precision:
    datasets: [GE]
    methods: [cap, udshp, cq, exact, di, exactflow, cap-fast]
    epsilons: [1, 0.7, 0.5, 0.2, 0.1, 0.08, 0.06, 0.04, 0.02, 0.01]
  ablation:
    datasets: [DW, MA, AU, GE, SO]
    methods: [cap, cap-tight]
    epsilons: [0.1]
    time_limit: 300
  excluded-methods:
    enabled: false
    datasets: [DW, MA, AU]
    methods: [cap, hwc, idh]
    epsilons: [1, 0.1]
    time_limit: 300
  analysis:              # the paper's lemmas, tested on an untimed run
    datasets: [DW, MA, AU, GE, SO, EM, HT, WV, BC, AS, SW]
    methods: [cap-analysis]
    epsilons: [1, 0.1]
  crossover:             # ours, not the paper's
    enabled: false
    datasets: [AU, WV]
    methods: [cap, di, cap-fast, cap-fast-query, cap-exact, cap-exact-update]
    epsilons: [0.1]
    query_factors: [1, 4, 16, 64]
    most_queries: 3000
    time_limit: 300
  latency:               # ours too: the time of single updates
    enabled: false
    datasets: [MA, AU]
    methods: [cap, udshp, cap-fast, cap-exact-update]
    epsilons: [1, 0.1]
    time_limit: 60
