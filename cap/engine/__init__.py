"""The compiled engine that all of CAP's policies share. Internal; docs/algorithm.md is its guide."""
