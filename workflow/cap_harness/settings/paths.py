"""Where each of a study's files goes. The rules fill these paths with wildcards, and the jobs with values.

A variant is DATASET/VARIANT, and a cell is DATASET/VARIANT/METHOD/SETTING. A key is a digest of all that a
result depends on, with an @ before it.
"""

from cap_datasets.project import Config

SUFFIXES = {"table": (".csv", ".md", ".tex", ".tabular.tex"), "figure": (".pdf", ".png")}


class Paths:
    """The files of one study, relative to the folder in which its workflow runs."""

    def __init__(self, config: Config) -> None:
        self.study = str(config.get("name") or config["preset"])
        self.results = f"results/{self.study}"
        self.figures = f"figures/{self.study}"
        self.tables = f"{self.results}/tables"
        self.logs = f"{self.results}/logs"
        self.report = f"{self.results}/report.html"
        self.claims = f"{self.results}/claims.csv"
        self.saved_config = f"{self.results}/config.json"
        """The config of the latest run, which its jobs and `cap report` read."""

    def download(self, dataset: str) -> str:
        return f"{self.results}/downloads/{dataset}.json"

    def stream(self, variant: str) -> str:
        return f"{self.results}/streams/{variant}.stream"

    def statistics(self, variant: str) -> str:
        return f"{self.results}/streams/{variant}.json"

    def optima(self, variant: str, key: str) -> str:
        return f"{self.results}/optima/{variant}{key}.json"

    def run(self, cell: str, number: int | str, key: str) -> str:
        return f"{self.results}/runs/{cell}/{number}{key}.json"

    def round(self, cell: str, number: int | str, key: str) -> str:
        """The empty file that tells Snakemake that a round of repetitions has ended."""
        return f"{self.results}/rounds/{cell}/{number}{key}.done"

    def observation(self, cell: str, key: str) -> str:
        return f"{self.results}/observations/{cell}{key}.json"

    def adopted_code(self, method: str) -> str:
        """The file in which an earlier release noted the code of a user's method."""
        return f"{self.results}/adopted/{method}.json"

    def rows(self, experiment: str | None) -> str:
        """The table of one experiment's runs, or of all."""
        return f"{self.results}/experiments/{experiment}.csv" if experiment else f"{self.results}/runs.csv"

    def rendered(self, target: str) -> list[str]:
        """The files of table-NAME, figure-NAME or report, in each format."""
        form, _, name = target.partition("-")
        if form not in SUFFIXES:
            return [self.report, self.claims]
        folder = self.tables if form == "table" else self.figures
        return [f"{folder}/{name}{suffix}" for suffix in SUFFIXES[form]]

    def provenance(self, target: str) -> str:
        """The file that says what a table, a figure or the report was made from."""
        return f"{self.results}/provenance/{target}.json"
