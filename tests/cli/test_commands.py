import csv
import importlib.metadata
import io
import json
import os
import pty
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import psutil
import pytest

from cap.output.files import atomic_path
from cap_cli.reproduce_command import snakemake_arguments
from cap_cli.terminal import listed_members
from cap_datasets.project import PROJECT
from cap_harness.settings.methods import BUILT_IN

EVENTS = [str(PROJECT / "examples/events.csv"), "--bin", "month", "--window", "3"]
CAP = str(Path(sys.executable).with_name("cap"))


def test_the_table_shows_dates_and_names(cap):
    lines = cap("solve", *EVENTS, "--method", "exactflow").splitlines()
    assert lines[0].split() == ["window", "density", "bound", "size", "members"]
    assert lines[3].split() == "2024-03-01 to 2024-05-31 2.000 2.000 4 dev, eli, fay, gus".split()  # noqa: SIM905


@pytest.mark.parametrize("method", BUILT_IN)
def test_json_has_the_fixed_fields_in_the_inputs_own_ids(cap, method):
    Path("graph.txt").write_text("10 20\n20 30\n10 30\n10 40\n20 40\n30 40\n")
    result = json.loads(cap("solve", "graph.txt", "--method", method, "--epsilon", "0.2", "--json"))
    assert {"method": method, "epsilon": 0.2, "n": 4, "updates": 6}.items() <= result.items()
    assert result["seconds"] > 0
    (query,) = result["queries"]
    assert (query["edges"], query["size"], query["vertices"]) == (6, 4, [10, 20, 30, 40])
    assert query["upper"] == 2 if method in ("insdel", "improved-dynopt") else (query["upper"] or 1.5) >= 1.5


def test_a_bound_stays_a_bound_as_a_float(cap):
    Path("one.txt").write_text("3 3\n+ 0 1 2 0\n")
    (query,) = json.loads(cap("solve", "one.txt", "--method", "di", "--json"))["queries"]
    assert Fraction(1, 3) <= query["upper"] < 0.3334


@pytest.mark.parametrize("form", [(), ("--csv",), ("--json",)])
def test_certifying_at_queries_is_labelled(cap, form):
    label = '"certify": "query"' if form == ("--json",) else "certified at queries only"
    assert label in cap("solve", *EVENTS, "--certify", "query", *form)
    assert label not in cap("solve", *EVENTS, *form)


def test_names_stay_text_in_every_output(cap):
    Path("odd.csv").write_text("date,members\n2024-01-01,=1+1|$\\x$|é\x1b[2J|漢\n", encoding="utf-8")
    odd = ("solve", "odd.csv", "--separator", "|")
    assert "\x1b" not in cap(*odd)
    Path("odd.csv").write_text("date,members\n2024-01-01,=1+1|é$\\x$|漢\n", encoding="utf-8")
    cap(*odd, "-o", "out.csv", "--plot", "out.png")
    (row,) = csv.DictReader(io.StringIO(Path("out.csv").read_text(encoding="utf-8-sig")))
    assert row["vertices"] == "'=1+1 | é$\\\\x$ | 漢"
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["solve", "absent.csv"], "absent.csv"),
        (["solve", *EVENTS, "--epsilon", "-1"], "epsilon must be from 0"),
        (["solve", *EVENTS, "--epsilon", "0", "--method", "cap"], "cap is not exact"),
        (["solve", *EVENTS, "--method", "best"], "unknown method 'best'"),
        (["solve", *EVENTS, "--method", "insdel"], "events.csv: "),
        (["solve", *EVENTS, "--method", "di", "--certify", "query"], "CAP's policies"),
        (["solve", *EVENTS, "--plot", "x.doc"], "must end in"),
        (["solve", *EVENTS, "-o", EVENTS[0]], "would replace the input"),
        (["solve", *EVENTS, "-o", "."], "folder"),
        (["solve", *EVENTS, "--bogus"], "unrecognized"),
        (["solve", "--dataset", "XX"], "unknown dataset"),
        (["list", "--configfile", "absent.yaml"], "absent.yaml: No such file"),
        (["report", EVENTS[0], "-o", "out"], "events.csv:1: this is not a table of runs"),
        ([], "COMMAND"),
    ],
)
def test_a_mistake_gets_exit_code_2_and_one_line(cap, arguments, problem):
    errors = [line for line in cap(*arguments, code=2).splitlines() if line.startswith("cap")]
    assert len(errors) == 1
    assert problem in errors[0]


@pytest.mark.parametrize("output", ["mine.yaml", "mine.txt"])
@pytest.mark.parametrize("command", ["solve", "stream"])
def test_no_output_replaces_a_datasets_file_or_the_config(cap, command, output):
    Path("mine.txt").write_text("1 2\n")
    Path("mine.yaml").write_text("datasets: {MINE: {path: mine.txt}}")
    assert "would replace" in cap(
        command, "--dataset", "MINE", "--configfile", "mine.yaml", "-o", output, code=2
    )


def test_no_output_replaces_the_inputs_queries(cap):
    cap("stream", *EVENTS, "--to", "updates", "-o", "a.updates")
    assert "a.queries.tsv: the output would" in cap(
        "stream", "a.updates", "--to", "updates", "-o", "a", code=2
    )


def test_help_version_and_list(cap):
    for command in ("solve", "stream", "list", "reproduce", "report"):
        assert f"  cap {command}" in cap(command, "--help")
    assert cap("--version").split() == ["cap", importlib.metadata.version("cap-densest")]
    assert {"AU", "SYN-A", *BUILT_IN} <= {line.partition(" ")[0] for line in cap("list").splitlines()}


@pytest.mark.parametrize("method", ["peeling", "everything"])
def test_a_users_method_solves_too(cap, monkeypatch, method):
    monkeypatch.chdir(PROJECT)
    output = cap("solve", *EVENTS, "--configfile", "examples/own_methods.yaml", "--method", method, "--json")
    assert {"dev", "eli", "fay", "gus"} <= set(json.loads(output)["queries"][-1]["vertices"])


@pytest.mark.parametrize(
    "rest", [[], ["--config", "offline=true"], ["-C", "offline=true"], ["--config=offline=true"]]
)
def test_the_preset_survives_the_users_own_config_option(rest):
    from snakemake.cli import get_argument_parser

    parsed = get_argument_parser().parse_args(snakemake_arguments(["preset=smoke"], ["--cores", "3", *rest]))
    assert (parsed.config, parsed.cores) == (["preset=smoke", *["offline=true"] * bool(rest)], 3)


def test_csv_output_is_utf_8_in_any_locale(tmp_path):
    (tmp_path / "e.csv").write_text("members\nZoë|漢\n", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "latin-1", "LC_ALL": "C"}
    output = subprocess.check_output([CAP, "solve", tmp_path / "e.csv", "--csv"], env=environment)
    assert "Zoë | 漢" in output.decode("utf-8")


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([CAP, "list"], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_ends_a_kernel_that_would_run_for_hours():
    terminal, follower = pty.openpty()
    command = [CAP, "solve", "--dataset", "SYN-A", "--method", "cq", "--epsilon", "0.001"]
    subprocess.run([*command[:-1], "1", "--slice-updates", "1"], capture_output=True, check=True)
    with subprocess.Popen(command, stderr=follower) as process:
        while psutil.Process(process.pid).cpu_times().user < 3:  # starting takes far less, under any load
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
    os.close(follower)
    os.close(terminal)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "out") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_writing_to_redirected_standard_output_keeps_what_is_there(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        subprocess.run([CAP, "stream", *EVENTS, "-o", "/dev/stdout"], stdout=log, check=True)
    assert (tmp_path / "log").read_text().startswith("earlier\n7 3\n")


def test_a_users_program_that_fails_gives_no_answer(cap):
    Path("mine.yaml").write_text("methods: {mine: {command: [sh, -c, 'echo 0 1 2; echo seconds 0; exit 3']}}")
    Path("one.txt").write_text("1 2\n")
    said = cap("solve", "one.txt", "--configfile", "mine.yaml", "--method", "mine", code=2)
    assert "methods.mine: the command ended with exit code 3" in said


@pytest.mark.parametrize("width", range(10, 60, 7))
def test_a_list_of_members_fits_its_width_and_counts_the_rest(width):
    names = [f"name{number}" for number in range(12)]
    text = listed_members(names, width)
    *shown, rest = text.split(", ")
    assert len(text) <= width
    assert (shown, rest) == (names[: len(shown)], f"+{12 - len(shown)} more")
