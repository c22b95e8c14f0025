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

# The certificate is a worked example and needs no runs; the others show the experiment of their name.
MEASURED_FIGURES = ("data-size", "precision", "ablation")
FIGURE_SUFFIXES = (".pdf", ".png")
