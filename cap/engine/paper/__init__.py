"""The paper's CAP, decision for decision, and its ablations."""

COMPILE_SECONDS = 8  # for the message of cap.native
