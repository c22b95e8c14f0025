"""What a folder of an earlier release needs. Its files stay where they are, as the cache finds them there."""

from pathlib import Path

from cap_harness.results.cache import Cache
from cap_harness.results.records import write_record
from cap_harness.settings.methods import BUILT_IN


def adopt_code(cache: Cache) -> None:
    """The first release recorded no code. Tie its runs to the code that is there now, to see changes."""
    for cell in cache.plan.runnable.values():
        adopted = Path(cache.plan.adopted_code(cell.method))
        runs = [] if cell.method in BUILT_IN or adopted.exists() else cache.runs(cell)
        if any(path and record and "code" not in record for path, record in runs):
            write_record(adopted, {"code_files": cache.code(cell.method)}, "")
