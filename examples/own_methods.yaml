version: 1
methods:
  peeling:
    title: Peeling
    python: examples/own_method.py:Peeling
    guarantee: none
    uses_epsilon: false
  everything:
    title: Every vertex
    command: [python3, examples/own_program.py, "{stream}"]
    guarantee: none
    uses_epsilon: false
