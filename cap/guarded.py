"""Objects that are safe from Ctrl-C and from other threads, though their kernels trust their memory."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def guarded(method: Method) -> Method:
    """Let one thread at a time into a method of a Guarded, and none after a change that was cut short."""

    @wraps(method)
    def call(self: "Guarded", *arguments: Any, **keywords: Any) -> Any:
        with self._lock:
            if self._is_half_changed():
                raise RuntimeError(
                    f"this {type(self).__name__} cannot be used: an earlier call was interrupted, by Ctrl-C "
                    "or an error, in the middle of a change; make a new one"
                )
            return method(self, *arguments, **keywords)

    return cast(Method, call)


class Guarded(ABC):
    """The base of an object that takes one call at a time, and none after an interrupted change.

    A subclass sets a mark before each change and clears it afterwards.

    An interrupt can come anywhere, even in a handler, so nothing is undone: the mark just stays.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()

    @abstractmethod
    def _is_half_changed(self) -> bool: ...

    @abstractmethod
    def _copied(self, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields, sharing nothing that can change but the user's own labels."""

    @guarded
    def __getstate__(self) -> dict[str, Any]:
        """Copy the fields for pickling, which goes on after the lock is released."""
        fields = dict(vars(self))
        del fields["_lock"]
        return self._copied(fields)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        Guarded.__init__(self)
        vars(self).update(fields)
