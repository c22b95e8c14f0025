"""The Slurm profile, through Snakemake's real plugin, with stand-ins for Slurm's own commands."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT
from harness.tiny_workflow import SNAKEMAKE, configure, printing, table

# sbatch notes what a job asks for, and runs it here at once. sacct then reports how it ended.
STAND_INS = {
    "sbatch": """
        for command; do :; done
        echo "$*" | sed 's/ --wrap=.*//' >> "$CLUSTER/submitted"
        if SLURM_JOB_ID=$$ sh -c "${command#--wrap=}" >> "$CLUSTER/log" 2>&1
        then echo "$$|COMPLETED" >> "$CLUSTER/ended"
        else echo "$$|FAILED" >> "$CLUSTER/ended"
        fi
        echo $$
    """,
    "srun": 'while [ "${1#-}" != "$1" ]; do shift; done; exec "$@"',
    "sacct": 'case "$*" in *JobIdRaw*) cat "$CLUSTER/ended";; esac',
    "sinfo": "echo 'main*'",
    **dict.fromkeys(["sacctmgr", "scancel", "scontrol", "squeue", "sshare"], "true"),
}
SHORT_WAITS = ["--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """The folder of the stand-ins, which hide a real Slurm, and of what they note."""
    (folder := tmp_path / "cluster").mkdir()
    for name, script in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CLUSTER", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))  # for the locks of the node's cores
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.mark.slow
def test_a_timed_run_gets_a_node_of_its_own_and_tables_are_made_on_the_submitting_host(cluster):
    Path("e.txt").write_text("1 2\n")
    configure(
        {"datasets": ["E"], "methods": ["mine"]},
        datasets={"E": {"path": "e.txt"}},
        methods={"mine": {"command": ["sh", "-c", printing("1 2 0 1", seconds=0.001)], "guarantee": "exact"}},
        run_alone=True,
        time_limit=600,
        repetitions="auto",
        single_run_above=0.0001,  # so the first run turns out to need no repetition
        memory_limit_gib=8,
    )
    command = [*SNAKEMAKE, "--profile", PROJECT / "profiles/slurm", "--configfile", "mine.yaml"]
    subprocess.run([*command, *SHORT_WAITS, "--", "table-running-time"], check=True)
    assert table("tables/running-time.csv")[0]["mine"] == "0.001"

    submitted = (cluster / "submitted").read_text().splitlines()
    asked = {re.search(r"--comment rule_(\w+?)_wildcards", line)[1]: line for line in submitted}
    assert asked.keys() == {"stream", "optima", "timed_run", "repeated_run"}
    assert {rule for rule, line in asked.items() if "--exclusive" in line} == {"timed_run"}
    for rule, line in asked.items():
        minutes, megabytes = map(int, re.search(r" -t (\d+) --mem (\d+)", line).groups())
        if rule == "timed_run":  # our limits must strike before Slurm's, which leave no record
            assert minutes > 10 and megabytes > 8 * 1024


@pytest.mark.parametrize(
    ("options", "manner"),
    [(["--profile", PROJECT / "profiles/slurm"], "up to 50 at a time"), (["--jobs", "1"], "one at a time")],
)
def test_a_dry_run_estimates_for_where_the_jobs_would_run(cluster, options, manner):
    configure({"datasets": ["SYN-A"], "methods": ["cap"]}, run_alone=True)
    command = [*SNAKEMAKE, *options, "--configfile", "mine.yaml", "--dry-run"]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert f"to make, {manner}." in done.stdout
