"""When kernels are loaded or compiled: not before they are needed, and never in a time or in mid-stream."""

import json
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

from cap import Stream
from cap.per_window.solving import solve_windows
from cap.solver import CapSolver
from cap_datasets.project import PROJECT

_LISTENING = """
import json, sys
from numba.core.dispatcher import Dispatcher
loaded, add = [], Dispatcher.add_overload
Dispatcher.add_overload = lambda self, code: loaded.append(self.py_func.__module__) or add(self, code)
"""


def loaded_by(code, stdin=""):
    """The module of each kernel that a new process loads or compiles, since it last cleared the list."""
    script = f"{_LISTENING}\n{code}\nprint(json.dumps(loaded))"
    done = subprocess.run([sys.executable, "-c", script], input=stdin, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_a_small_file_is_solved_exactly_without_the_forest():
    command = ["solve", str(PROJECT / "examples/events.csv"), "--bin=month", "--window=3", "--epsilon=0"]
    loaded = loaded_by(f"from cap_cli import main\nassert not main({command})")
    assert "cap.engine.exact.solve" in loaded
    assert not [module for module in loaded if "forest" in module]


def test_a_solver_for_timed_runs_loads_nothing_once_it_is_made():
    code = """
from fractions import Fraction
from cap import Stream
from cap.solver import CapSolver
tiny = Stream.from_updates(2, [(0, 1)], [0], [1])
solver = CapSolver(tiny, Fraction(1), "cap-exact")
loaded.clear()
for _ in range(2):
    solver.engine.backend.change_over()
    solver.engine.reserve(100, 200)
    solver.query()
solver.advance(0, 1)
assert solver.query().edges == 1
"""
    assert loaded_by(code) == []


@pytest.mark.parametrize("epsilon", ["0", "0.001"])
def test_watch_loads_nothing_after_its_first_event(epsilon):
    pairs = (60 * np.random.RandomState(0).rand(5000, 2) ** 1.5).astype(int)
    rows = [f"{max(row, 2500)},v{u};v{v}{';w' * (row > 4000)}\n" for row, (u, v) in enumerate(pairs)]
    code = f"""
from cap.engine.adaptive.backend import AdaptiveBackend
from cap.io.live.watch import Watch
from cap_cli import main
changes, change, start = [], AdaptiveBackend.change_over, Watch.__init__
AdaptiveBackend.change_over = lambda self: changes.append(1) or change(self)
Watch.__init__ = lambda *given: loaded.clear() or changes.clear() or start(*given)
assert not main(["watch", "-", "--window=2000", "--epsilon={epsilon}"])
assert changes
"""
    assert loaded_by(code, "".join(["time,members\n", *rows])) == []


def test_compiling_in_the_middle_of_a_solve_is_not_solving_time():
    class CompilingLate(CapSolver):
        def query(self):
            if self.state.n == 2:
                with global_compiler_lock:
                    time.sleep(0.4)
            return super().query()

    stream = Stream.from_updates(2, [(0, 1)], [0], [1])
    assert 0 < solve_windows(stream, Fraction(1), "a pair", method=CompilingLate).seconds < 0.4
