"""The input files of each rule. From these and the files on disk, Snakemake decides what is due.

Snakemake goes by dates, and we go by content, in two ways. A measured result has its key in its path, and its
inputs are `ancient`. A file with a fixed name has a manifest among its inputs, which is written anew when the
file's content is not what its sources now give.
"""

import os
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from snakemake.io import ancient

from cap.files import write_text
from cap_datasets.catalogue import is_at_hand, local_files
from cap_harness.planning.plan import Cell, Variant
from cap_harness.planning.repetitions import likely_repetitions
from cap_harness.results.cache import Cache, Result
from cap_harness.results.collect import runs_text
from cap_harness.results.records import stored_as
from cap_harness.scheduling.reporting import provenance_text, rendering_targets, rows_of
from cap_harness.scheduling.snakemake_internals import Invocation
from cap_harness.settings.project import RAW_DIR

Wildcards = Mapping[str, str]

_MANIFEST = ".snakemake/manifests/{}.txt"


class Inputs:
    def __init__(self, results: Cache, invocation: Invocation) -> None:
        self._cache, self._plan, self._invocation = results, results.plan, invocation
        self._outdated: set[str] = set()
        self._rows = cache(lambda experiment: runs_text(results, experiment).encode())

    def sources(self, output: str, files: list[str]) -> list[str]:
        """A result that is kept follows no input, nor lists a deleted one: Snakemake would repeat it."""
        if not self._is_kept(output):
            return files
        # What follows from a run that is forced is repeated with it.
        forced = [
            file
            for file in files
            if file.startswith(f"{self._plan.results}/runs/") and self._invocation.is_forced(file)
        ]
        return [
            file if file in forced else ancient(file)
            for file in files
            if file in forced or Path(file).exists()
        ]

    def _is_kept(self, output: str) -> bool:
        return Path(output).exists() and not self._invocation.is_forced(output)

    def create_manifests(self) -> list[str]:
        """Snakemake lists a folder once, so all must be there first. Returns the files that have one."""
        plan = self._plan
        outputs = [*map(plan.download, plan.datasets), *map(plan.statistics, plan.variants.values())]
        outputs += [
            *map(plan.rows, [None, *plan.experiments]),
            *map(plan.provenance, rendering_targets(plan)),
        ]
        for output in outputs:
            if not Path(_MANIFEST.format(output)).exists():
                write_text(_MANIFEST.format(output), "")
        return outputs

    def _manifest(self, output: str, is_current: bool) -> str:
        path = _MANIFEST.format(output)
        if self._invocation.is_main and not is_current and output not in self._outdated:
            self._outdated.add(output)
            write_text(path, f"At {time.time()}, {output} was not what its sources give.\n")
            if Path(output).exists() and Path(output).stat().st_mtime > time.time():
                os.utime(output, (0, 0))  # a date in the future would hide that
        return path if output in self._outdated else ancient(path)

    def download_manifest(self, wildcards: Wildcards) -> str:
        entry = self._plan.config["datasets"][wildcards["dataset"]]
        return self._manifest(self._plan.download(wildcards["dataset"]), is_at_hand(entry, RAW_DIR))

    def raw_data(self, wildcards: Wildcards) -> list[str]:
        """The raw files or their download; for a variant of a dataset, its whole stream."""
        variant, whole = self._plan.variant_of(wildcards), Variant(wildcards["dataset"])
        entry, download = self._plan.config["datasets"][whole.dataset], self._plan.download(whole.dataset)
        self._cache.refresh()  # the dataset's whole stream may have been built since
        is_kept = self._cache.has_stream(variant) and self._is_kept(self._plan.stream(variant))
        if variant != whole:
            files = [self._plan.stream(whole)]
        elif not is_at_hand(entry, RAW_DIR):
            files = [] if is_kept else [download]
        else:
            files = [download] if Path(download).exists() else list(map(str, local_files(entry, RAW_DIR)))
        # Below a job that is due, Snakemake reads no manifest, and follows no ancient input.
        return list(map(ancient, files)) if is_kept else files

    def stream_manifest(self, wildcards: Wildcards) -> str:
        variant = self._plan.variant_of(wildcards)
        return self._manifest(self._plan.statistics(variant), self._cache.has_stream(variant))

    def stream(self, wildcards: Wildcards) -> list[str]:
        return [self._plan.stream(self._plan.variant_of(wildcards))]

    def optima(self, wildcards: Wildcards) -> list[str]:
        """A built-in method's size-only answers are left to the observer."""
        cell = self._plan.cell_of(wildcards)
        is_recounted = cell.query_mode == "sets" or self._plan.methods[cell.method].command
        return [self._cache.optima(self._plan.variant_of(wildcards)).path] if is_recounted else []

    def first_run(self, wildcards: Wildcards) -> list[str]:
        return [self._cache.run(self._plan.cell_of(wildcards), 1).path]

    def looser_runs(self, wildcards: Wildcards) -> list[str]:
        return self._looser_runs(self._plan.cell_of(wildcards))

    def _looser_runs(self, cell: Cell) -> list[str]:
        """The first runs at larger ε, if a time-out there may stand for this cell's."""
        looser = self._plan.looser_cell(cell)
        paths = [self._cache.runs(looser)[0].path, *self._looser_runs(looser)] if looser else []
        return list(filter(None, paths))

    def observed_run(self, wildcards: Wildcards) -> list[str]:
        runs = self._observations(self._plan.cell_of(wildcards))
        named = [run for path, run in runs.items() if path.endswith(f"{wildcards['key']}.json")]
        return (named or list(runs.values()))[:1]

    def _runs(self, cell: Cell) -> list[Result]:
        """Until the first run is timed, the repetitions that are likely; its checkpoint corrects them."""
        runs = self._cache.runs(cell)
        if runs[0].record is None:
            numbers = range(1, likely_repetitions(self._plan, cell) + 1)
            return [self._cache.run(cell, number) for number in numbers]
        return [run for run in runs if run.path]

    def _observations(self, cell: Cell) -> dict[str, str]:
        """Each observation with the run that it checks. One serves all repetitions that answer alike."""
        runs = [run for run in self._runs(cell) if self._cache.needs_observer(cell, run.record)]
        checked = [run for run in runs if run.record] or runs[:1]
        return {self._cache.observation(cell, run.record).path: run.path for run in reversed(checked)}

    def results(self, experiment: str | None) -> list[str]:
        """The statistics, records and observations of one experiment, or of all."""
        self._cache.refresh()  # Snakemake asks again after each checkpoint
        plan = self._plan
        cells = [cell for cell in plan.cells_in(experiment) if cell.path in plan.runnable]
        codes = plan.experiments[experiment]["datasets"] if experiment else plan.datasets
        variants = [Variant(code) for code in codes if code not in plan.missing]
        variants += [cell.variant for cell in cells]
        files = [plan.statistics(variant) for variant in variants]
        for cell in cells:
            files += [
                *self._looser_runs(cell),
                *(run.path for run in self._runs(cell)),
                *self._observations(cell),
            ]
        if self._invocation.deletes_outputs:  # under every key, or earlier results would take their place
            names = [plan.optima(variant) for variant in variants] + list(map(plan.observation, cells))
            names += [plan.record(cell, number) for cell in cells for number in range(1, 101)]
            files += [str(file) for name in names for file in stored_as(name)]
        return list(dict.fromkeys(files))

    def rows_manifest(self, experiment: str | None) -> str:
        path = self._plan.rows(experiment)
        is_current = Path(path).exists() and Path(path).read_bytes() == self._rows(experiment)
        if is_current and path not in self._outdated:
            is_current = all(Path(file).exists() for file in self.results(experiment))
        return self._manifest(path, is_current)

    def rendering_manifest(self, target: str) -> str:
        stored = Path(self._plan.provenance(target))
        rows = [Path(file).read_bytes() for file in rows_of(self._plan, target) if Path(file).exists()]
        is_current = stored.exists() and stored.read_text() == provenance_text(
            self._plan, target, b"".join(rows)
        )
        return self._manifest(str(stored), is_current)
