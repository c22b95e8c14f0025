import pytest

from cap_harness.running.external import crash_cause

FRAMES = "\tat densest.Graph.insert(Graph.java:88)\n" * 1024
REPORTS = {
    f'Exception in thread "main" java.lang.StackOverflowError\n{FRAMES}': "java.lang.StackOverflowError",
    f'Exception in thread "main" java.lang.RuntimeException: no\n{FRAMES}'
    f"Caused by: java.lang.OutOfMemoryError: Java heap space\n{FRAMES}\t... 3 more": (
        "java.lang.OutOfMemoryError: Java heap space"
    ),
    "thread 'main' panicked at src/main.rs:4:7:\nattempt to divide by zero\n"
    "note: run with `RUST_BACKTRACE=1`": ("panicked at src/main.rs:4:7: attempt to divide by zero"),
    "thread 'main' panicked at 'no input', src/main.rs:4:7\nstack backtrace:\n   0: rust_begin_unwind": (
        "panicked at 'no input', src/main.rs:4:7"
    ),
    "terminate called after throwing an instance of 'std::bad_alloc'\n  what():  std::bad_alloc\n"
    "Aborted (core dumped)": ("std::bad_alloc"),
    "terminate called after throwing an instance of 'std::out_of_range'\n  what():  map::at": (
        "std::out_of_range: map::at"
    ),
    "panic: runtime error: index out of range\n\ngoroutine 1 [running]:\nmain.main()\n\t/a/main.go:8 +0x1d": (
        "panic: runtime error: index out of range"
    ),
    'Traceback (most recent call last):\n  File "a.py", line 1\n    f()\nValueError: two\nlines': (
        "ValueError: two"
    ),
    "Error in solve(x) : \n  subscript out of bounds\nCalls: main -> solve\nExecution halted": (
        "Error in solve(x): subscript out of bounds"
    ),
    "ERROR: LoadError: BoundsError: at index [0]\nStacktrace:\n [1] error()\n"
    "   @ Base ./error.jl:35\nin expression at a.jl:1": ("ERROR: LoadError: BoundsError: at index [0]"),
    "TypeError: x is undefined\n    at onError (a.js:1:1)\n\nNode.js v20.1.0": "TypeError: x is undefined",
    "reading\nno such option": "no such option",
    "": "",
}


@pytest.mark.parametrize(("errors", "cause"), REPORTS.items(), ids=range(len(REPORTS)))
def test_the_reason_of_a_crash_is_its_cause(errors, cause):
    assert crash_cause(errors) == cause
