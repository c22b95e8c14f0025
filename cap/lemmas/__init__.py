"""The paper's analysis, measured and tested on a run of its algorithm. Nothing here is ever timed."""

CALLS_INTO = ("engine",)
