"""The compiled engine: shared storage, and a folder for each way of solving. See docs/algorithm.md."""
