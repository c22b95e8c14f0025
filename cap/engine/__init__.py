"""The compiled engine: shared storage, and a folder for each way of solving. See docs/algorithm.md."""

COMPILE_SECONDS = 0  # the shared kernels are small, so cap.native announces only the backends
