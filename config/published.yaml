# What the paper reports (Chen, Ma and Zhou, "Scalable Approximate Algorithm for Dynamic Densest
# Subhypergraphs with Solution-Guided Maintenance"). These numbers are only ever shown as the paper's.
version: 1
time_limit: 1800

numbers:  # what the paper calls each experiment's result
  datasets: Table 1
  running-time: Table 2
  quality: Table 3
  query-frequency: Table 4
  every-update: Table 5
  ordinary-graphs: Table 6
  certificate: Figure 1
  data-size: Figure 2
  precision: Figure 3
  ablation: Figure 4
  excluded-methods: Evaluation set-up

datasets:  # title, n, rank, peak edges, updates, queries
  DW: [DAWN, 2290, 16, 11544, 529412, 32]
  MA: [Math, 1627, 5, 21349, 611274, 29]
  AU: [AskUbuntu, 3021, 5, 10458, 382007, 33]
  GE: [Geology, 1087111, 25, 409152, 1471530, 210]
  SO: [StackOverflow, 49918, 5, 351521, 15897567, 35]
  EM: [Email, 986, 2, 8058, 28032, 281]
  HT: [HepTh, 9875, 2, 13040, 32986, 330]
  WV: [WikiVote, 7115, 2, 50564, 70381, 704]
  BC: [Bitcoin, 5881, 2, 2812, 44434, 445]
  AS: [AS-CAIDA, 31379, 2, 53613, 587677, 5877]
  SW: [SimpleWiki, 100312, 2, 698216, 1439148, 14392]

# Each list runs along the table's `along` setting; a single value holds along all of it. TL is 1,800 s.
tables:
  running-time:
    along: {epsilon: [1, 0.7, 0.5, 0.2, 0.1]}
    seconds:
      DW: {cap: [0.24, 0.32, 0.35, 0.55, 0.84], udshp: [13.52, 46.19, 168.60, TL, TL],
           cq: [1448.21, TL, TL, TL, TL], exact: 34.72, di: 4.69, exactflow: 8.93}
      MA: {cap: [0.28, 0.33, 0.37, 0.69, 1.59], udshp: [14.22, 47.27, 159.40, TL, TL],
           cq: [824.18, TL, TL, TL, TL], exact: 54.19, di: 5.93, exactflow: 10.34}
      AU: {cap: [0.21, 0.25, 0.29, 0.58, 1.25], udshp: [4.03, 11.76, 38.49, 1079.61, TL],
           cq: [500.08, 1112.02, TL, TL, TL], exact: 20.35, di: 4.26, exactflow: 6.76}
      GE: {cap: [2.47, 2.43, 2.48, 3.10, 3.70], udshp: [38.34, 57.40, 103.25, 935.33, TL],
           cq: [TL, TL, TL, TL, TL], exact: TL, di: 959.86, exactflow: 912.67}
      SO: {cap: [11.94, 13.22, 12.52, 18.90, 36.44], udshp: [1680.65, TL, TL, TL, TL],
           cq: [TL, TL, TL, TL, TL], exact: TL, di: 320.04, exactflow: 484.23}
  quality:
    along: {epsilon: [1, 0.7, 0.5, 0.2, 0.1, 0.01]}
    min_ratio:
      DW: {cap: [0.5846, 0.6099, 0.7150, 0.8565, 0.9324, 0.9964]}
      MA: {cap: [0.5299, 0.6223, 0.7215, 0.8776, 0.9528, 0.9961]}
      AU: {cap: [0.5475, 0.6545, 0.7012, 0.9087, 0.9483, 0.9926]}
      GE: {cap: [0.5294, 0.6120, 0.6667, 0.8333, 0.9184, 0.9913]}
      SO: {cap: [0.5627, 0.6119, 0.6987, 0.8664, 0.9394, 0.9977]}
  query-frequency:
    at: {epsilon: 0.5}
    along: {query_factor: [1, 4, 16]}
    seconds:
      DW: {cap: [0.35, 0.34, 0.35], udshp: [174.39, 172.94, 190.42], cq: [TL, TL, TL],
           exact: [33.37, 72.92, 231.53], di: [4.62, 11.42, 39.30], exactflow: [8.86, 22.53, 74.20]}
      GE: {cap: [2.58, 2.53, 2.51], udshp: [103.25, 1107.58, TL], cq: [TL, TL, TL],
           exact: [TL, TL, TL], di: [959.86, TL, TL], exactflow: [912.67, TL, TL]}
  every-update:
    at: {query_mode: sizes}
    along: {epsilon: [0.1, 0.01]}
    seconds:
      DW: {cap: [0.86, 4.97]}
      MA: {cap: [1.60, 22.85]}
      AU: {cap: [1.26, 14.15]}
      GE: {cap: [3.80, 6.48]}
      SO: {cap: [37.27, 1586.63]}
  ordinary-graphs:
    along: {epsilon: [0.1]}
    seconds:
      EM: {cap: [0.03], improved-dynopt: [0.08], insdel: [0.73]}
      HT: {cap: [0.02], improved-dynopt: [0.68], insdel: [0.33]}
      WV: {cap: [0.19], improved-dynopt: [0.78], insdel: [11.08]}
      BC: {cap: [0.11], improved-dynopt: [0.30], insdel: [0.15]}
      AS: {cap: [1.61], improved-dynopt: [1.52], insdel: [6.04]}
      SW: {cap: [5.24], improved-dynopt: [4.53], insdel: [334.62]}
    speedups:  # as printed; the paper took them before rounding its seconds
      improved-dynopt: {EM: 2.2, HT: 29.3, WV: 4.1, BC: 2.7, AS: 0.9, SW: 0.9}
      insdel: {EM: 21.1, HT: 14.2, WV: 57.9, BC: 1.4, AS: 3.7, SW: 63.8}

# A claim is about the ratio `over` ÷ `under` in each of its cells; docs/claims.md gives the rule.
# `cells` maps a dataset to its values of epsilon. A list of methods means the fastest of them.
# `size` is the paper's range, used for a cell whose two times are not both in the tables above.
# A `time-out` claims that `under` finishes within `time_limit` seconds, and that `over` does not.
# `related_cells` are shown beside a claim that does not speak of them, and do not count.
# `where_it_finishes` adds the cells in which `over` finishes only here to the evidence.
# `statement` is what the paper says, and `derived` what we work out from its numbers.
claims:
  - id: table-1
    experiment: datasets
    statement: The eleven streams have the sizes in Table 1.
    kind: datasets
  - id: guarantee
    experiment: quality
    statement: CAP's density is at least 1/(1+ε) of the optimum at every query.
    kind: guarantee
    cells: {DW: &six [1, 0.7, 0.5, 0.2, 0.1, 0.01], MA: *six, AU: *six, GE: *six, SO: *six}
  - id: guarantee-every-update
    experiment: quality
    statement: CAP's certificate holds after every update.
    kind: observed
    cells: &thirty {DW: *six, MA: *six, AU: *six, GE: *six, SO: *six}
  - id: quality-values
    experiment: quality
    statement: CAP's lowest density ÷ optimum has the values in Table 3.
    kind: values
    cells: *thirty
    caveat: These values depend on how ties are broken, which the paper leaves open and its programs settle.
  - id: cq-guarantee
    experiment: running-time
    statement: CQ meets 1/(1+ε) wherever it finishes.
    kind: guarantee
    cells: {DW: [1], MA: [1], AU: [1, 0.7]}
    over: {method: cq}
  - id: fastest
    experiment: running-time
    statement: CAP is the fastest method in all 25 settings.
    kind: direction
    cells: {DW: &five [1, 0.7, 0.5, 0.2, 0.1], MA: *five, AU: *five, GE: *five, SO: *five}
    over: {method: &baselines [udshp, cq, exact, di, exactflow]}
  - id: over-udshp
    experiment: running-time
    statement: CAP is 15.5–1,869.2× faster than Udshp where Udshp finishes.
    cells: {DW: &three [1, 0.7, 0.5], MA: *three, AU: &four [1, 0.7, 0.5, 0.2], GE: *four, SO: [1]}
    over: {method: udshp}
    where_it_finishes: true
    pictured: true
    caveat: &udshp Our Udshp gives the released program's answers but is far faster, which lowers this ratio.
  - id: over-cq
    experiment: running-time
    statement: CAP is 2,343.5–5,926.6× faster than CQ where CQ finishes.
    cells: {DW: [1], MA: [1], AU: [1, 0.7]}
    over: {method: cq}
    where_it_finishes: true
    pictured: true
    caveat: CQ is a reconstruction both here and in the paper.
  - id: dynamic-time-outs
    experiment: running-time
    statement: At ε = 0.1, Udshp and CQ time out on every dataset.
    kind: time-out
    cells: &tenth {DW: [0.1], MA: [0.1], AU: [0.1], GE: [0.1], SO: [0.1]}
    over: {method: [udshp, cq]}
    time_limit: 1800
    caveat: &finishes Our Udshp gives the released program's answers, but is far faster.
  - id: over-exact
    experiment: running-time
    statement: At ε = 0.1, CAP is 41.2× faster than Exact on DW.
    cells: {DW: [0.1]}
    related_cells: {MA: [0.1], AU: [0.1]}
    over: {method: exact}
    pictured: true
    caveat: Exact calls the same solver as in the paper while our CAP is faster, which raises this ratio.
  - id: over-di
    experiment: running-time
    statement: At ε = 0.1, CAP is 3.4–259.6× faster than DI.
    cells: *tenth
    over: {method: di}
    pictured: true
    caveat: &flow Our flow solvers run on OR-Tools and are faster than the Julia originals, which lowers CAP's speed-up.
  - id: over-exactflow
    experiment: running-time
    statement: At ε = 0.1, CAP is 5.4–246.9× faster than ExactFlow.
    cells: *tenth
    over: {method: exactflow}
    pictured: true
    caveat: *flow
  - id: cost-of-accuracy
    experiment: running-time
    statement: From ε = 1 to 0.1, CAP's time grows 1.5–5.9×.
    cells: *tenth
    under: {epsilon: 1}
  - id: flat-in-queries
    experiment: query-frequency
    statement: Sixteen times the queries leave CAP's time almost unchanged.
    kind: flat
    cells: {DW: [0.5], GE: [0.5]}
    over: {query_factor: 16}
  - id: many-queries-static
    experiment: query-frequency
    statement: With 16× the queries on DW, CAP is at least 113.9× faster than each static method.
    cells: {DW: [0.5]}
    over: {method: [exact, di, exactflow], query_factor: 16}
    under: {query_factor: 16}
    caveat: *flow
  - id: many-queries-udshp
    experiment: query-frequency
    statement: With 16× the queries on DW, CAP is 551.9× faster than Udshp.
    cells: {DW: [0.5]}
    over: {method: udshp, query_factor: 16}
    under: {query_factor: 16}
    caveat: *udshp
  - id: many-queries-alone
    experiment: query-frequency
    statement: With 16× the queries on GE, only CAP finishes.
    kind: time-out
    cells: {GE: [0.5]}
    over: {method: *baselines, query_factor: 16}
    under: {query_factor: 16}
    time_limit: 1800
    caveat: *finishes
  - id: free-size-queries
    experiment: every-update
    statement: A size-only query after every update takes constant time.
    derived: Such queries add 1–3% to CAP's time.
    kind: flat
    cells: *tenth
    over: {query_mode: sizes}
    also_needs: [running-time]
  - id: every-update-cost
    experiment: every-update
    statement: With a query after every update, ε = 0.01 can cost far more than 0.1, depending on the data.
    derived: The factor is 1.7–42.6×.
    cells: {DW: [0.01], MA: [0.01], AU: [0.01], GE: [0.01], SO: [0.01]}
    over: {query_mode: sizes}
    under: {query_mode: sizes, epsilon: 0.1}
  - id: grows-with-size
    experiment: data-size
    statement: CAP's time grows from the 20% sample of the vertices to the whole.
    kind: direction
    cells: {GE: [0.1], SO: [0.1]}
    under: {vertex_percent: 20}
  - id: grows-less-than-updates
    experiment: data-size
    statement: From 20% to 100% of SO, updates grow 96.2× and time 38.7×.
    derived: An update gets 2.5× cheaper.
    cells: {SO: [0.1]}
    measure: seconds_per_update
    over: {vertex_percent: 20}
    size: [2.49, 2.49]
  - id: precision-on-ge
    experiment: precision
    statement: From ε = 1 to 0.01 on GE, CAP's time grows 2.6×.
    cells: {GE: [0.01]}
    under: {epsilon: 1}
    size: [2.6, 2.6]
  - id: fine-precision-on-ge
    experiment: precision
    statement: At ε = 0.01 on GE, CAP is 151.0× faster than DI and 143.5× faster than ExactFlow.
    cells: {GE: [0.01]}
    over: {method: [di, exactflow]}
    size: [143.5, 143.5]
    caveat: *flow
  - id: di-wins-when-fine
    experiment: quality
    statement: At ε = 0.01, DI is faster than CAP on DW, MA and AU.
    kind: direction
    cells: {DW: [0.01], MA: [0.01], AU: [0.01]}
    under: {method: di}
    also_needs: [running-time]
    caveat: *flow
  - id: exactflow-wins-when-fine
    experiment: quality
    statement: At ε = 0.01, ExactFlow is faster than CAP on MA and AU.
    kind: direction
    cells: {MA: [0.01], AU: [0.01]}
    under: {method: exactflow}
    also_needs: [running-time]
    caveat: *flow
  - id: ablation-time
    experiment: ablation
    statement: CAP is 2.0–57.9× faster than CAP-Tight where both finish.
    cells: &ablated {DW: [0.1], MA: [0.1], AU: [0.1], GE: [0.1]}
    over: {method: cap-tight}
    size: [2.0, 57.9]
  - id: ablation-scans
    experiment: ablation
    statement: CAP makes 3.6–158.0× fewer scans than CAP-Tight.
    cells: *ablated
    measure: scans
    over: {method: cap-tight}
    size: [3.6, 158.0]
  - id: ablation-time-out
    experiment: ablation
    statement: On SO, CAP-Tight does not finish in 300 s.
    kind: time-out
    cells: {SO: [0.1]}
    over: {method: cap-tight}
    time_limit: 300
  - id: over-insdel
    experiment: ordinary-graphs
    statement: On all six graphs, CAP is 1.4–63.8× faster than INS/DEL.
    cells: {EM: [0.1], HT: [0.1], WV: [0.1], BC: [0.1], AS: [0.1], SW: [0.1]}
    measure: graph_seconds
    over: {method: insdel}
    pictured: true
    caveat: Our INS/DEL uses arrays where the original uses hash tables, which lowers this ratio.
  - id: over-dynopt
    experiment: ordinary-graphs
    statement: On EM, HT, WV and BC, CAP is 2.2–29.3× faster than ImprovedDynOpt.
    cells: {EM: [0.1], HT: [0.1], WV: [0.1], BC: [0.1]}
    measure: graph_seconds
    over: {method: improved-dynopt}
    pictured: true
    caveat: &dynopt Our ImprovedDynOpt is a reconstruction with cheaper queries, which lowers CAP's speed-up.
  - id: dynopt-wins-on-large
    experiment: ordinary-graphs
    statement: On AS and SW, ImprovedDynOpt is slightly faster than CAP (Table 6 gives CAP 0.9×).
    cells: {AS: [0.1], SW: [0.1]}
    measure: graph_seconds
    under: {method: improved-dynopt}
    caveat: *dynopt
  - id: idh-too-slow
    experiment: excluded-methods
    statement: At ε = 1, IDH does not finish DW, MA or AU in 300 s.
    kind: time-out
    cells: {DW: [1], MA: [1], AU: [1]}
    over: {method: idh}
    time_limit: 300
    caveat: The paper only outlines its IDH; ours is one reading of that outline.
  - id: hwc-too-coarse
    experiment: excluded-methods
    statement: HWC does not ensure a (1+ε)-approximation.
    kind: counterexample
    cells: {DW: &coarse [1, 0.1], MA: *coarse, AU: *coarse}
    over: {method: hwc}
