"""Users' methods that go wrong, each only after the warm-up."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np
from numba.extending import overload

from cap import Answer, InputError, Solver
from cap.solver import CapSolver

COMPILE_SECONDS, COMPILE_BYTES = 1, 2**29
STALLING = Path("stalling")  # exists while a method sleeps
SLEEPER = [sys.executable, "-c", "import time; time.sleep(120)"]


def stall(seconds):
    STALLING.touch()
    time.sleep(seconds)
    STALLING.unlink()


class Misbehaving(CapSolver):
    def advance(self, start, stop):
        if start >= 100:
            self.misbehave()
        super().advance(start, stop)


class Slow(Misbehaving):
    def misbehave(self):
        time.sleep(0.3)
        self.misbehave = lambda: stall(120)


class Greedy(Misbehaving):
    def misbehave(self):
        self.hoard = b"x" * 2**30
        time.sleep(120)


class GreedyChild(Misbehaving):
    def misbehave(self):
        subprocess.run([sys.executable, "-c", "import time; x = b'x' * 2**30; time.sleep(120)"], check=False)


class Unallocatable(Misbehaving):
    def misbehave(self):
        raise MemoryError


class Raising(Misbehaving):
    def misbehave(self):
        if not Path("mended").exists():
            raise RuntimeError("a fault of its own")


class Dying(Misbehaving):
    def misbehave(self):
        os.kill(os.getpid(), signal.SIGSEGV)


class Vanishing(Misbehaving):
    def misbehave(self):
        os._exit(0)


class Lying(CapSolver):
    def query(self):
        answer = super().query()
        return answer._replace(edges=answer.edges + 1)


class Refusing(CapSolver):
    def __init__(self, stream, epsilon):
        raise InputError("not for me")


class Abandoning(Misbehaving):
    def misbehave(self):
        children = [subprocess.Popen(SLEEPER, start_new_session=detached) for detached in (False, True)]
        Path("pids").write_text(" ".join(str(child.pid) for child in children))
        self.misbehave = lambda: None


class Waiting(Misbehaving):
    """Hangs, with a child, until a file named `go` exists."""

    def misbehave(self):
        if not Path("go").exists():
            Path("pids.part").write_text(f"{os.getpid()} {subprocess.Popen(SLEEPER).pid}")
            Path("pids.part").rename("pids")
            time.sleep(120)


class Hoarding(Misbehaving):
    forks = 0

    def misbehave(self):
        self.hoard = b"x" * 200 * 2**20
        for _ in range(self.forks):
            if os.fork() == 0:
                time.sleep(120)
        time.sleep(0.5)
        self.misbehave = lambda: None


class Forking(Hoarding):
    forks = 4


class Drawing(CapSolver):
    def counters(self):
        return {"draw": np.random.randint(2**31)}


class SlowToPack(Solver):
    """Answers with an empty set that takes a gibibyte to list."""

    class Vertices(frozenset):
        def __iter__(self):
            held = np.ones(2**30, np.uint8)
            time.sleep(0.2)
            return iter(held[:0])

    def __init__(self, stream, epsilon):
        pass

    def advance(self, start, stop):
        pass

    def query(self):
        return Answer(self.Vertices(), 0)


class CompilingLate(Misbehaving):
    """Compiles in mid-run, and counts how long it has lived."""

    def __init__(self, stream, epsilon):
        super().__init__(stream, epsilon)
        self.made = time.perf_counter()

    def misbehave(self):
        compile_slowly()
        self.misbehave = lambda: None

    def counters(self):
        return {"lifetime": time.perf_counter() - self.made}


def compile_slowly():
    """Compile a function whose typing is as slow and as greedy as a large kernel's."""

    def costly():
        pass

    @overload(costly)
    def _():
        hoard = b"x" * COMPILE_BYTES
        stall(COMPILE_SECONDS)
        del hoard
        return lambda: None

    numba.njit(lambda: costly())()
    with Path("compilations").open("a") as count:
        count.write("1")


class Compiling(CapSolver):
    """Compiles in its warm-up, once, as on a processor that the cache has nothing for."""

    is_cached = True

    def __init__(self, stream, epsilon):
        if stream.n == 4 and not (self.is_cached and Path("compilations").exists()):
            compile_slowly()
        super().__init__(stream, epsilon)


class AlwaysCompiling(Compiling):
    is_cached = False


class Holding(Solver):
    """Holds so much memory for a moment."""

    def __init__(self, stream, epsilon, mebibytes):
        self.size = mebibytes * 2**20 if stream.edge_count > 50 else 0

    def advance(self, start, stop):
        if start == 0:
            bytes([1]) * self.size  # numpy would ask for huge pages, which round the size up

    def query(self):
        return Answer(np.zeros(0, np.int32), 0)


class StuckInFirstQuery(Solver):
    """Its updates take no time. The warm-up's tiny stream is answered, so that the timed run begins."""

    answered_queries = 0

    def __init__(self, stream, epsilon):
        self.left = len(stream.query_steps) if stream.n <= 4 else self.answered_queries

    def advance(self, start, stop):
        pass

    def query(self):
        if not self.left:
            stall(120)
        self.left -= 1
        time.sleep(0.3 * self.answered_queries)
        return Answer(np.zeros(0, np.int32), 0)


class StuckInSecondQuery(StuckInFirstQuery):
    answered_queries = 1


class Stalling(Solver):
    """One update takes 0.2 s, and each query 0.05 s."""

    def __init__(self, stream, epsilon):
        pass

    def advance(self, start, stop):
        if start <= 100 < stop:
            time.sleep(0.2)

    def query(self):
        time.sleep(0.05)
        return Answer(np.zeros(0, np.int32), 0)
