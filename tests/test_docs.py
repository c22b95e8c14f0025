"""The examples in the docs run as written: `pycon` blocks as doctests, `console` blocks as commands."""

import doctest
import html
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cap.dynamic
import cap.method
import cap.sliding.sliding_window
import cap.static
import cap.stream
from cap_datasets.catalogue import local_files
from cap_datasets.project import PROJECT, RAW_DIR

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    """The pages that have such examples. One whose examples name a dataset needs real data."""
    examples = {page: "".join(blocks(page, language)) for page in PAGES}
    return [
        pytest.param(page, id=page.name, marks=[pytest.mark.real_data] if "--dataset " in text else [])
        for page, text in examples.items()
        if text
    ]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    folders = [*filter(None, os.environ.get("CAP_DATA", "").split(os.pathsep)), PROJECT / "datasets/raw"]
    monkeypatch.setenv("CAP_DATA", os.pathsep.join(str(Path(folder).resolve()) for folder in folders))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "module", [cap.dynamic, cap.method, cap.sliding.sliding_window, cap.static, cap.stream]
)
def test_docstrings(module):
    failed, attempted = doctest.testmod(module, optionflags=FLAGS)
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", pages_with("console"))
def test_command_examples(page, real_stream, catalogue):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        for code in re.findall(r"--dataset (\S+)", command):
            real_stream(code)  # skips, rather than downloads, when the data is missing
            RAW_DIR.mkdir(parents=True, exist_ok=True)
            for file in local_files(catalogue[code], RAW_DIR):  # where a download would have put it
                shutil.copy(file, RAW_DIR)
        printed = subprocess.check_output(command, shell=True, text=True)
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readmes_findings_have_only_numbers_of_the_reference_report():
    def numbers(text):
        return set(re.findall(r"\d+(?:[.,]\d+)*", re.sub(r"<[^>]*>|\]\([^)]*\)", " ", text)))

    findings = (
        PAGES[0].read_text(encoding="utf-8").partition("\n## Does the paper hold")[2].partition("\n## ")[0]
    )
    report = (PROJECT / "results/reference/report.html").read_text(encoding="utf-8")
    first_screen = html.unescape(report.partition("<h1>")[2].partition("<figure>")[0])
    assert set() < numbers(findings) <= numbers(first_screen)
