"""What a user's command is handed, and what it may say of its times."""

from fractions import Fraction
from pathlib import Path

import pytest

from cap import InputError, Stream
from cap_harness.checks import VerificationError
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.settings.own_methods import all_methods

STREAM = Stream.from_updates(3, [[0, 1, 2]], [0], [1])


def prepared(folder, *command, **entry):
    *_, spec = all_methods({"mine": {"command": list(command), **entry}}).values()
    return prepare_command(spec, STREAM, Fraction(1, 2), folder)


def test_a_command_gets_the_rank_and_an_empty_folder(tmp_path):
    _, rank, out = prepared(tmp_path, "solver", "--rank={rank}", "{scratch}/out")
    assert rank == "--rank=3"
    assert list(Path(out).parent.iterdir()) == []


@pytest.mark.parametrize("word", ["{ranks}", "--eps={eps}", "{scratch}/{name}.txt", "{Stream}"])
def test_a_placeholder_that_does_not_exist_is_refused(tmp_path, word):
    with pytest.raises(InputError, match=r"methods.mine.command: \{\w+\} is not one of \{stream\}"):
        prepared(tmp_path, "solver", word)


@pytest.mark.parametrize(
    "command",
    [
        ["awk", "{print}"],
        ["awk", "-F,", "{print}"],
        ["sh", "-c", "echo ${HOME} ${rank} | awk '{print}'"],
        ["python3", "-c", "x=1; print(f'{x}')"],
        ["solver", '{"passes": 2}', "{}", "a{2}", "{a,b}"],
    ],
)
def test_literal_braces_stay(tmp_path, command):
    assert prepared(tmp_path, *command) == command


def test_a_parameter_may_still_be_called_rank(tmp_path):
    assert prepared(tmp_path, "solver", "{rank}", parameters={"rank": 7}) == ["solver", "7"]


def test_a_program_may_report_its_query_time_apart():
    answer = f"{STREAM.query_labels[0]} 1 3 0 1 2\n"
    output = parse_output(answer + "seconds 2 query_seconds 0.5 scans 7", STREAM)
    assert (output.seconds, output.query_seconds, output.counters) == (2, 0.5, {"scans": 7})
    with pytest.raises(VerificationError, match="a part of the seconds"):
        parse_output(answer + "seconds 2 query_seconds 3", STREAM)
