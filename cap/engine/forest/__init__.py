"""The largest densest set after every update, kept by a forest in place of a flow. See docs/algorithm.md."""
