"""The input files of each rule, and with them the one answer to what is due.

A file is due if the store reads it as missing, or if the command line forces it. Snakemake is told to make
one that exists all the same. A file that is not due follows none of its inputs, so no date repeats a run.
"""

import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from snakemake.io import ancient

from cap_datasets.catalogue import is_at_hand, local_files
from cap_datasets.project import RAW_DIR
from cap_harness.planning.plan import ROUNDS, Cell, Variant, counted_runs, in_round
from cap_harness.results.collect import has_rows
from cap_harness.results.store import Store
from cap_harness.results.upgrade import upgrade
from cap_harness.scheduling.reporting import is_rendered, rows_of
from cap_harness.scheduling.snakemake_internals import Invocation

Wildcards = Mapping[str, str]


class File(NamedTuple):
    """An output of some rule."""

    path: str
    is_due: bool


class CellFiles(NamedTuple):
    """The outputs of one cell's jobs."""

    first_run: File
    observation: list[File]
    rounds: list[File]


def _paths(files: list[File]) -> list[str]:
    """The paths of the files that are there or due. Others, as a time-out's repetitions, are needless.

    One that is dated in the future is left out too, or Snakemake would reject what is made from it.
    """
    now = time.time()
    return [
        path
        for path, is_due in files
        if is_due or (Path(path).exists() and Path(path).stat().st_mtime <= now)
    ]


def _sources(output: File, inputs: list[File]) -> list[str]:
    if output.is_due:
        return _paths(inputs)
    return [ancient(path) for path in _paths([file for file in inputs if not file.is_due])]


class Inputs:
    """The rules' input functions."""

    def __init__(self, store: Store, invocation: Invocation) -> None:
        self._store = store
        self._plan = store.plan
        self._invocation = invocation
        # Snakemake asks again after each checkpoint. A running job must not leave the graph then.
        self._cell_under_key = cache(lambda cell, _: self._cell_files(cell))
        self.to_repeat = cache(self._runs_to_repeat)
        self._upgrade = cache(
            lambda variant, _: upgrade(store, variant, moves_files=invocation.changes_files)
        )
        self._has_rows = cache(lambda name: has_rows(store, name, Path(store.plan.paths.rows(name))))

    def _file(self, rule: str, path: str, is_stored: object) -> File:
        file = File(path, not is_stored or self._invocation.is_forced(rule, path))
        if file.is_due and Path(path).exists():
            self._invocation.force(path)
        return file

    def upgrade(self) -> None:
        """Take in what other releases stored, for each stream that is known. One may have just been built."""
        self._store.streams.refresh()
        for variant in dict.fromkeys(cell.variant for cell in self._plan.shown_cells):
            if checksum := self._store.checksum(variant):
                self._upgrade(variant, checksum)

    def _stream(self, variant: Variant) -> File:
        return self._file(
            "stream", self._plan.paths.stream(variant.path), self._store.streams.is_current(variant)
        )

    def _optima(self, variant: Variant) -> File:
        return self._file("optima", self._store.optima_path(variant), self._store.optima(variant))

    def _cell(self, cell: Cell) -> CellFiles:
        return self._cell_under_key(cell, self._store.key(cell))

    def _cell_files(self, cell: Cell) -> CellFiles:
        store = self._store
        run = self._store.run(cell)
        looser = self._plan.looser_cell(cell)
        is_outdated = run is not None and store.is_outdated(cell, run)  # and so cannot be replayed
        is_inferred = looser and store.inferred_limit(cell) and not self._cell(looser).first_run.is_due
        is_stored = run and not (is_outdated and store.awaits_observer(cell, run))
        repeated = self.to_repeat(cell)
        is_stored = is_stored and 1 not in repeated
        first = self._file("timed_run", store.run_path(cell), is_stored or is_inferred)
        files = CellFiles(first, [], [])
        if self._plan.methods[cell.method].is_observed and (first.is_due or not is_outdated):
            is_missing = first.is_due or store.awaits_observer(cell, run)
            files.observation.append(self._file("observe", store.observation_path(cell), not is_missing))
        most = counted_runs(self._plan, 0, shared=True, is_timed=cell.is_timed)
        for number in (number for number in ROUNDS if in_round(most, number)):
            is_missing = first.is_due or bool(store.missing_repetitions(cell, number))
            is_missing = is_missing or bool(repeated & {*in_round(list(store.repetitions(cell)), number)})
            files.rounds.append(self._file("repeated_run", store.round_path(cell, number), not is_missing))
        return files

    def _runs_to_repeat(self, cell: Cell) -> set[int]:
        """The numbers of a cell's runs that count and stand, but that the machine may now treat better."""
        runs = self._store.repetitions(cell)
        return {number for number, run in runs.items() if self._store.is_worth_repeating(run)}

    def _data(self, cell: Cell) -> list[File]:
        optima = [self._optima(cell.variant)] if self._plan.is_recounted(cell) else []
        return [self._stream(cell.variant), *optima]

    def of_stream(self, wildcards: Wildcards) -> list[str]:
        """The raw files or their download; for a variant of a dataset, its whole stream."""
        variant = self._plan.variant_of(wildcards)
        whole = Variant(wildcards["dataset"])
        entry = self._plan.config["datasets"][whole.dataset]
        download = self._file(
            "download", self._plan.paths.download(whole.dataset), is_at_hand(entry, RAW_DIR)
        )
        raw = [File(str(path), False) for path in local_files(entry, RAW_DIR)]
        return _sources(
            self._stream(variant), [self._stream(whole)] if variant != whole else [download, *raw]
        )

    def of_optima(self, wildcards: Wildcards) -> list[str]:
        variant = self._plan.variant_of(wildcards)
        return _sources(self._optima(variant), [self._stream(variant)])

    def of_first_run(self, wildcards: Wildcards) -> list[str]:
        """A run's data, and the run at the next larger ε, whose time-out may stand for this one's."""
        cell = self._plan.cell_of(wildcards)
        looser = [self._cell(other).first_run for other in filter(None, [self._plan.looser_cell(cell)])]
        return _sources(self._cell(cell).first_run, self._data(cell) + looser)

    def of_observation(self, wildcards: Wildcards) -> list[str]:
        cell = self._plan.cell_of(wildcards)
        files = self._cell(cell)
        return _sources(files.observation[0], [self._stream(cell.variant), files.first_run])

    def of_round(self, wildcards: Wildcards) -> list[str]:
        cell = self._plan.cell_of(wildcards)
        first, observation, rounds = self._cell(cell)
        place = int(wildcards["round"]) - 1
        return _sources(rounds[place], [*self._data(cell), first, *observation, *rounds[:place]])

    def results(self, experiment: str | None) -> list[File]:
        """The streams, records and observations of one experiment, or of all."""
        self.upgrade()
        plan = self._plan
        cells = [cell for cell in plan.cells_in(experiment) if cell.path in plan.runnable]
        codes = plan.experiments[experiment]["datasets"] if experiment else plan.datasets
        variants = [Variant(code) for code in codes if code not in plan.missing]
        variants = list(dict.fromkeys(variants + [cell.variant for cell in cells]))
        files = [*map(self._stream, variants), *map(self._optima, filter(self._store.optima, variants))]
        for first, observation, rounds in map(self._cell, cells):
            files += [first, *observation, *rounds]
        return files

    def of_rows(self, experiment: str | None) -> list[str]:
        files = self.results(experiment)
        is_stored = not any(file.is_due for file in files) and self._has_rows(experiment)
        self._file("", self._plan.paths.rows(experiment), is_stored)
        return _paths(files)

    def of_rendering(self, target: str) -> list[str]:
        is_stored = is_rendered(self._plan, target)
        for path in self._plan.paths.rendered(target):
            self._file("", path, is_stored)
        return rows_of(self._plan, target)
