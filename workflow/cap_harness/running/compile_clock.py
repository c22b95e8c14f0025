"""How long a timed process has spent compiling with numba, kept in a file that its supervisor reads."""

import json
from pathlib import Path
from time import monotonic

from numba.core import event

from cap.files import write_text


class CompileClock(event.Listener):  # type: ignore[misc]
    def __init__(self, file: Path) -> None:
        self.seconds = 0.0
        self._file, self._started = file, list[float]()
        event.register("numba:compile", self)

    def on_start(self, _: object) -> None:
        self._started.append(monotonic())
        if len(self._started) == 1:  # the others are its callees
            write_text(self._file, json.dumps([self.seconds, self._started[0]]))

    def on_end(self, _: object) -> None:
        started = self._started.pop()
        if not self._started:
            self.seconds += monotonic() - started
            write_text(self._file, json.dumps([self.seconds, None]))
