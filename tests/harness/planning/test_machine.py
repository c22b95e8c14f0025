"""The cores and the memory of other machines, on mock system files."""

import errno
import fcntl
import os

import pytest

from cap.memory import available_memory
from cap_harness.planning import machine
from cap_harness.running import cores

GIB = 2**30
CPU = "sys/devices/system/cpu"
CACHED = (
    machine._allowed_processors,
    machine.fast_processors,
    machine.physical_cores,
    machine.describe_machine,
)
LAPTOP = {
    "sys/devices/cpu_core/cpus": "0-3",
    **{f"{CPU}/cpu{n}/topology/thread_siblings_list": f"{n & 2}-{n | 1}" for n in range(4)},
}
ARM = {f"{CPU}/cpu{n}/cpu_capacity": capacity for n, capacity in enumerate([446] * 8 + [1020, 1024] * 2)}


@pytest.fixture
def system(tmp_path, monkeypatch):
    """system(files) makes this a machine with 12 processors and 64 GiB, and those files."""

    def system(files, allowed=range(12)):
        for name, content in ({"proc/meminfo": f"MemAvailable: {64 * 2**20} kB"} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(allowed), raising=False)
        monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": GIB, "SC_PHYS_PAGES": 64}.get)
        monkeypatch.setattr(machine, "ROOT", tmp_path)
        for function in CACHED:
            function.cache_clear()
        return tmp_path

    yield system
    for function in CACHED:
        function.cache_clear()


@pytest.mark.parametrize(
    ("files", "allowed", "expected", "recorded"),
    [
        (LAPTOP, range(12), [0, 2], 2),
        (LAPTOP, range(4, 7), [4, 5, 6], None),
        (ARM, range(12), [8, 9, 10, 11], 4),
        ({}, range(3), [0, 1, 2], None),
    ],
)
def test_runs_get_the_fastest_kind_of_core_and_the_record_says_so(system, files, allowed, expected, recorded):
    system(files, allowed)
    assert (machine.physical_cores(), machine.core_slots(8)) == (expected, len(expected))
    assert machine.describe_machine(on_fast_cores=True).get("fast_cores") == recorded


def test_a_run_that_is_alone_stays_on_the_fast_cores(system, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(system(LAPTOP)))
    pinned = []
    monkeypatch.setattr(
        os, "sched_setaffinity", lambda _, processors: pinned.append(processors), raising=False
    )
    with cores.whole_machine():
        assert pinned == [[0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("files", "slots"),
    [
        ({"sys/fs/cgroup/cpu.max": "200000 100000"}, 2),
        ({"sys/fs/cgroup/cpu.max": "50000 100000"}, 1),
        ({"sys/fs/cgroup/cpu.max": "max 100000"}, 8),
        ({"proc/self/cgroup": "0::/a/b", "sys/fs/cgroup/a/cpu.max": "350000 100000"}, 3),
        ({"sys/fs/cgroup/cpu/cpu.cfs_quota_us": 200000, "sys/fs/cgroup/cpu/cpu.cfs_period_us": 100000}, 2),
        ({"sys/fs/cgroup/cpu/cpu.cfs_quota_us": -1, "sys/fs/cgroup/cpu/cpu.cfs_period_us": 100000}, 8),
        ({"proc/meminfo": f"MemAvailable: {11 * 2**20} kB"}, 3),
    ],
)
def test_a_quota_and_the_free_memory_bound_the_runs_in_flight(system, files, slots):
    system(files)
    assert machine.core_slots(8) == slots


def test_a_containers_free_memory_includes_its_caches(system):
    group = {
        "memory.max": 8 * GIB,
        "memory.current": 7 * GIB,
        "memory.stat": f"anon 5\ninactive_file {2 * GIB}",
    }
    assert (
        available_memory(system({f"sys/fs/cgroup/{name}": text for name, text in group.items()})) == 3 * GIB
    )


def test_locks_work_as_on_nfs_and_for_other_users(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    flock = fcntl.flock

    def as_on_nfs(descriptor, operation):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", as_on_nfs)
    assert cores.lock_problem() == ""
    with cores.whole_machine():
        assert cores._is_taken(f"core-{machine.physical_cores()[0]}")
    assert {lock.stat().st_mode & 0o666 for lock in tmp_path.glob("*.lock")} == {0o666}


def test_a_folder_without_locks_is_named(tmp_path, monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(fcntl, "flock", missing)
    assert cores.lock_problem() == f"{tmp_path}: Function not implemented"
    assert cores.join_workflows() is False
