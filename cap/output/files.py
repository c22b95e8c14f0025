"""Writing a file whole or not at all."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cap.errors import InputError


def _is_open_stream(target: Path) -> bool:
    """Whether it is a pipe, a device or a redirected descriptor, which is written to and never replaced."""
    descriptor = re.fullmatch(r"/dev/std(out|err)|/(dev|proc/[^/]+)/fd/\d+", str(target.absolute()))
    return descriptor is not None or (target.exists() and not target.is_file())


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces `path` only if the block succeeds."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: this is a folder; name a file to write")
    if _is_open_stream(target):
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder, target.name)
            yield scratch
            with scratch.open("rb") as content, target.open("ab") as stream:
                shutil.copyfileobj(content, stream)
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".part-{os.urandom(4).hex()}-{target.name}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Write text atomically, with its line ends as given."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode(encoding))


def is_disk_full(error: BaseException) -> bool:
    """Whether the error comes from a full disk or a used-up quota."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
