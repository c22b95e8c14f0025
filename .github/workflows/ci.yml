# The same make targets as .ci/run. The slices download three small datasets.
name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make test
      - run: make test-all --assume-old=test
      - run: make smoke
      - run: make slices
      - run: make installs
  library:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install -e . pytest hypothesis
      - run: pytest tests/decomposition/test_around.py tests/library/test_sliding.py tests/cli/test_events_out.py tests/cli/test_watch_input.py tests/io/test_ordinary_files.py
      - run: cap solve examples/events.csv --bin month --window 3
      - run: cap stream examples/events.csv --bin month -o events.txt
      - run: cap list
