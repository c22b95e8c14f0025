"""The tables and figures, and the experiment that each shows."""

TABLES = (
    "datasets",
    "running-time",
    "quality",
    "query-frequency",
    "every-update",
    "ordinary-graphs",
    "excluded-methods",
)
TABLE_SUFFIXES = (".csv", ".md", ".tex")

MEASURED_FIGURES = {
    "data-size": "data-size",
    "precision": "precision",
    "ablation": "ablation",
    "crossover": "crossover",
    "tradeoff": "running-time",
}
# The certificate is a worked example and needs no runs; the speed-ups come from all experiments.
OTHER_FIGURES = ("certificate", "speedups")
FIGURE_SUFFIXES = (".pdf", ".png")
