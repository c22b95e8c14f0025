"""The largest densest set after every update, kept by a forest in place of a flow. See docs/algorithm.md."""

COMPILE_SECONDS = 12  # for the message of cap.native
