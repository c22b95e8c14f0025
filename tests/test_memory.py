"""The memory limit, on mock system files."""

import os
import sys

import pytest

from cap.io.base import sources
from cap.memory import total_memory

PHYSICAL = 4096 * 1000
V1 = "memory.limit_in_bytes"


@pytest.fixture
def system(tmp_path, monkeypatch):
    """system(groups, limits) gives the root of a machine with these lines in /proc and files in /sys."""
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 4096, "SC_PHYS_PAGES": 1000}.get)

    def system(groups, limits):
        files = {f"sys/fs/cgroup/{name}": limit for name, limit in limits.items()}
        for name, content in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        return tmp_path

    return system


@pytest.mark.parametrize(
    ("groups", "limits", "expected"),
    [
        pytest.param(None, {}, PHYSICAL, id="macOS"),
        pytest.param("0::/", {"memory.max": 500}, 500, id="container"),
        pytest.param(None, {"memory.max": 500}, 500, id="container without /proc"),
        pytest.param("0::/job/step", {"job/step/memory.max": 500, "job/memory.max": 900}, 500, id="nested"),
        pytest.param("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": 900}, 900, id="parent"),
        pytest.param("0::/job", {"job/memory.max": "max", "other/memory.max": 5}, PHYSICAL, id="sibling"),
        pytest.param("0::/a:b", {"a:b/memory.max": 500}, 500, id="colon"),
        pytest.param("5:cpu:/x\n4:blkio,memory:/job\n0::/", {f"memory/job/{V1}": 500}, 500, id="version 1"),
        pytest.param("4:memory:/docker/abc", {f"memory/{V1}": 500}, 500, id="version 1 in a container"),
        pytest.param("4:memory:/", {f"memory/{V1}": 2**63 - 4096}, PHYSICAL, id="version 1 without limit"),
    ],
)
def test_the_lowest_limit_that_binds_this_process_counts(system, groups, limits, expected):
    assert total_memory(system(groups, limits)) == expected


def test_windows_has_no_limit(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.delattr(os, "sysconf")
        limits = total_memory(), sources.memory_limit()
    assert limits == (sys.maxsize, sys.maxsize)


def test_reading_keeps_to_the_limit_of_a_nested_group(system, cap, monkeypatch, tmp_path):
    root = system("0::/job/step", {"job/memory.max": 10**6})
    monkeypatch.setattr(sources, "total_memory", lambda: total_memory(root))
    (tmp_path / "edges.txt").write_text("1 2\n" * 20_000)
    assert "20,000 rows do not fit" in cap("solve", "edges.txt", code=2)
