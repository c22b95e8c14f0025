# A study of one's own; see docs/own-method.md. Run it in this folder.
preset: smoke
name: greedy
subject: greedy[passes=4]
only_experiments: [passes]

methods:
  greedy:
    title: Greedy++
    python: greedy.py:GreedyPlusPlus
    parameters: {passes: [1, 2, 4]}
    uses_epsilon: false

experiments:
  passes:
    like: running-time
    datasets: [SYN-A, SYN-B]
    methods: [greedy, cap, di]
    epsilons: [0.1]
