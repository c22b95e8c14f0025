"""What a format's reader is given."""

from dataclasses import dataclass
from pathlib import Path

from cap.errors import InputError
from cap.io.base.locations import COMPRESSED_SUFFIXES
from cap.io.base.messages import log
from cap.io.base.options import Options, flag

TEXT_OPTIONS = ("header", "delimiter", "sheet")
COLUMN_OPTIONS = ("time", "members", "event", "separator")


@dataclass(frozen=True)
class Document:
    """One file's content."""

    data: bytes
    """The unpacked bytes; for a format of text, UTF-8 with LF line ends."""
    source: str
    """Its name in messages."""
    path: Path | None = None
    """None for live input, of which `data` is only the first lines."""

    @property
    def is_live(self) -> bool:
        return self.path is None

    @property
    def suffix(self) -> str:
        """In lower case, and not that of the compression."""
        name = Path(self.source.lower())
        return Path(name.stem).suffix if name.suffix in COMPRESSED_SUFFIXES else name.suffix


def refuse_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Raise if one of these options is given for this kind of input."""
    for key in options.given(*keys):
        raise InputError(f"{source}: {flag(key)} does not apply to {kind}")


def ignore_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Warn of each of these options that is given for this kind of input."""
    for key in options.given(*keys):
        log.warning("%s: %s has no effect on %s", source, flag(key), kind)
