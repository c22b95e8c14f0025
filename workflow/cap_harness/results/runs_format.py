"""The columns of runs.csv."""

RUNS_FORMAT_VERSION = 1

STREAM_STATISTICS = ("n", "rank", "peak_edges", "updates", "queries")
COUNTERS = ("scans", "paths", "moved", "failures", "refreshes")
TEXT_COLUMNS = (
    *("preset", "dataset", "dataset_title", "data_kind", "method", "method_title", "epsilon", "query_mode"),
    *("status", "reason", "verification", "experiments", "other_counters", "started", "machine", "versions"),
    *(
        "guarantee",
        "code",
        "subject",
        "stream_sha256",
        "parameters",
        "likes",
        "source",
        "stands_for",
        "progress",
    ),
)
LATENCIES = ("median_update", "p99_update", "worst_update", "worst_query")
FIRST_COLUMNS = (
    *("format_version", "preset", "dataset", "query_factor", "vertex_percent", "method", "epsilon"),
    *("query_mode", "repetition", "status", "reason", "verification", "seconds", "update_seconds"),
    *("query_seconds", "wall_seconds", "peak_memory_mib", "updates_done", "min_ratio", *COUNTERS),
    *("other_counters", "experiments", "memory_limit_gib", "run_alone", "dataset_title", "data_kind"),
    *(*STREAM_STATISTICS, "method_title", "started", "machine", "versions"),
)
ADDED_COLUMNS = (
    *("guarantee", "code", "outdated", "parallel_runs", "cpu_seconds", "subject", "stream_sha256"),
    *("shared_seconds", "lost_seconds", "disturbed", "parameters", "likes", "method_memory_mib", *LATENCIES),
    *("source", "stands_for", "progress"),
)
"""A file without these still opens."""
COLUMNS = (*FIRST_COLUMNS, *ADDED_COLUMNS)

CONTROL_SUFFIX = " (control)"
"""Ends the second name of the cell that is timed twice. No method can have such a name."""

WAITING = "the workflow has not reached it"
STOPPED_EARLY = "stopped early"
"""Stands in the reason of a time-out that rests on a projection."""

OUT_OF_MEMORY = "ran out of memory"
"""Stands in the reason of a cell whose memory limit is inferred from a larger ε."""
NOT_AT_HAND = "the data is not at hand"

# The verification of a run whose program stated its counts but not its sets.
COUNTS_ONLY = "counts only"
# That of a program that answered after every update, and was checked at the dataset's own queries.
SAMPLED = "sampled"
# Joined to either by "and", once the observer has replayed the run.
OBSERVED = "observed"

WRONG_ANSWER = "wrong answer: "
"""Starts the reason of a run that failed verification."""
