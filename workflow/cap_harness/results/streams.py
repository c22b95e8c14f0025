"""Whether a stored stream is what its sources give now. That is judged by content, never by date."""

from functools import cache

from cap_datasets.catalogue import is_at_hand, local_files
from cap_datasets.project import RAW_DIR
from cap_harness.planning.plan import Plan, Variant
from cap_harness.results.provenance import digest, file_digest, reader_version
from cap_harness.results.records import Statistics, StreamSources, read_record

_NOT_IN_A_RECIPE = ("title", "rebuilt", "citation", "experiments", "download_megabytes", "sample_seed")


class Streams:
    """The stored streams of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._digest = plan, cache(file_digest)
        self._last_read: dict[Variant, Statistics | None] = {}
        self.refresh()

    def refresh(self) -> None:
        """Take in the streams that have been built since."""
        self.statistics = cache(self._statistics)

    def checksum(self, variant: Variant) -> str | None:
        statistics = self.statistics(variant)
        return statistics.stream_sha256 if statistics else None

    def origin(self, variant: Variant) -> StreamSources:
        """What a stream is made from. The files are None when they are not at hand."""
        entry, whole = self._plan.config["datasets"][variant.dataset], Variant(variant.dataset)
        if variant != whole:
            return {"entry": {"sample_seed": entry.get("sample_seed")}, "files": [self.checksum(whole)]}
        recipe = {key: value for key, value in entry.items() if key not in _NOT_IN_A_RECIPE}
        return {"entry": recipe, "files": list(map(self._digest, local_files(entry, RAW_DIR))) or None}

    def _statistics(self, variant: Variant) -> Statistics | None:
        """A stream's size and checksum, if its sources are unchanged as far as it records them."""
        # Snakemake removes the file while it is being made again; until then, the plan stays as it was.
        statistics = read_record(self._plan.statistics(variant), Statistics) or self._last_read.get(variant)
        self._last_read[variant] = statistics
        if statistics is None or (now := self.origin(variant))["files"] == [None]:
            return None
        then, entry = statistics.origin or now, now["entry"]
        if now["files"] is None:  # a download that has a checksum could only come back the same
            same_files = "path" not in entry and bool({"sources", "sha256", "generate"} & entry.keys())
        else:
            same_files = now["files"] == then["files"]
        return statistics if same_files and digest(entry) == digest(then["entry"]) else None

    def is_current(self, variant: Variant) -> bool:
        """Whether the stream's file is whole too. Another release's is built again, to be sure."""
        statistics, entry = self.statistics(variant), self._plan.config["datasets"][variant.dataset]
        if statistics is None or self._digest(self._plan.stream(variant)) != statistics.stream_sha256:
            return False
        return statistics.readers == reader_version() or not is_at_hand(entry, RAW_DIR)
