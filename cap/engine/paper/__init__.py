"""The paper's CAP, decision for decision, and its ablations."""
