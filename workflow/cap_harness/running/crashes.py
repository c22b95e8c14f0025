"""The cause of a crash, among all that a program wrote on standard error.

Runtimes follow the cause with frames of the stack, or with advice, so it is seldom the last line.
"""

import re

_LONGEST_CAUSE = 300
# Each matches the lines that state the cause, in its groups.
_RUNTIMES = {
    "Python": r"^Traceback \(most recent call last\):\n(?:[ \t].*\n)+(.+)",
    "Java": r"^(?:Exception in thread \".*?\"|Caused by:) (.+)",
    "Rust": r"^thread '.*?'.*? (panicked at .*:)\n(.+)|^thread '.*?'.*? (panicked at .+)",
    "C++": r"^terminate called after throwing an instance of '(.+)'(?:\n\s*what\(\):\s*(.+))?",
    "Go": r"^((?:panic|fatal error): .+)",
    "R": r"^(Error in .* :) *\n\s+(.+)",
}
_STATES_A_FAULT = re.compile(
    r"error|exception|assert|fatal|abort|fault|failed|bad_alloc|out of memory|cannot|killed", re.IGNORECASE
)
_FRAME = re.compile(r"\s+(at |from |File \"|#?\d+[: ]|\[\d+\] |@ |\.\.\. )")


def crash_cause(errors: str) -> str:
    """The last report in a runtime's known form, or else the last line that speaks of a fault, or any."""
    reports = [found for form in _RUNTIMES.values() for found in re.finditer(form, errors, re.MULTILINE)]
    if reports:
        parts = filter(None, max(reports, key=re.Match.start).groups())
        cause = ": ".join(dict.fromkeys(part.rstrip(": ") for part in parts))
    else:
        lines = [line for line in errors.splitlines() if line.strip() and not _FRAME.match(line)]
        cause = ([line for line in lines[-20:] if _STATES_A_FAULT.search(line)] or lines or [""])[-1]
    return " ".join(cause.split())[:_LONGEST_CAUSE]
