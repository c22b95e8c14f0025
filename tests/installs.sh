#!/usr/bin/env bash
# Installs CAP in a new environment outside the checkout, from a wheel and from a git URL, and uses it there.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"
unset CAP_DATA NUMBA_CACHE_DIR
export XDG_CACHE_HOME="$scratch/cache" PIP_DISABLE_PIP_VERSION_CHECK=1
export PYTHONPYCACHEPREFIX="$scratch/bytecode"  # or each job would compile the read-only modules again
cp "$checkout/examples/events.csv" .

install() { env/bin/pip install --quiet --no-compile --constraint "$checkout/requirements.txt" "$@"; }
solves() { env/bin/cap solve events.csv --bin month --window 3 --plot plot.png | grep 'dev, eli, fay, gus'; }
watches() { env/bin/cap watch - --window 90d < events.csv | tail -n 1 | grep 'density 2.000.*size 4'; }
reproduces() {
    mkdir "$1-run"
    (cd "$1-run" && ../env/bin/cap reproduce --preset smoke "${@:2}" 2> log || { cat log; exit 1; })
    test -s "$1-run/results/smoke/report.html" && test -s "$1-run/figures/smoke/precision.pdf"
}
advises_the_extra() {
    local status=0
    "$@" 2> advice || status=$?
    test "$status" = 2 && grep "'workflow' extra" advice
}

echo "== a wheel, without the extra, beside the lowest versions that it declares"
"${PYTHON:-python3}" -m venv env
env/bin/pip wheel --quiet --no-deps --wheel-dir dist "$checkout"
wheel=$(echo dist/*.whl)
env/bin/python - "$checkout/pyproject.toml" > lowest.txt << 'END'
import re, sys, tomllib
with open(sys.argv[1], "rb") as file:
    for wanted in tomllib.load(file)["project"]["dependencies"]:
        print("==".join(re.match(r"([\w-]+)>=([\d.]+)", wanted).groups()))
END
env/bin/pip install --quiet --no-compile --requirement lowest.txt "$wheel"
solves
# What only the tests need stays outside the environment, where it could hide an undeclared dependency.
install --target tools igraph polars pytest
PYTHONPATH=$scratch/tools env/bin/python -P -m pytest --quiet -p no:cacheprovider \
    "$checkout"/tests/io/{formats/test_{graph_formats,nested,xlsx}.py,table/test_frames.py,values/test_{times,zones}.py}
advises_the_extra env/bin/cap reproduce --preset smoke
advises_the_extra env/bin/cap solve events.csv --method exactflow

echo "== the wheel with the extra, read-only"
install "$wheel[workflow]"  # which also moves every package up to its pin
packages=(env/lib/*/site-packages/cap{,_baselines,_cli,_datasets,_harness})
# Permissions do not bind root, so a file stands where numba would make its cache folder.
for folder in $(find "${packages[@]}" -type d ! -name __pycache__); do
    rm -rf "$folder/__pycache__" && touch "$folder/__pycache__"
done
chmod -R a-w "${packages[@]}"
reproduces wheel --datasets SYN-A --methods cap-fast,udshp
solves
watches
find cache -name '*.nbi' | grep -c .

echo "== a git URL, in the wheel's place"
chmod -R u+w "${packages[@]}"
find "${packages[@]}" -name __pycache__ -delete
env/bin/pip uninstall --quiet --yes cap-densest
export NUMBA_CACHE_DIR="$XDG_CACHE_HOME/numba"  # what was just compiled serves again, if the sources are equal
repository=$checkout
if [ "$(git -C "$checkout" rev-parse --is-shallow-repository)" = true ]; then
    # pip's partial clone of a shallow repository starts git processes without end.
    repository=$scratch/whole
    git init --quiet "$repository"
    git -C "$checkout" archive HEAD | tar -x -C "$repository"
    git -C "$repository" add --all
    git -C "$repository" -c user.name=test -c user.email=test@example.org commit --quiet --message snapshot
fi
install "cap-densest[workflow] @ git+file://localhost$repository"
reproduces git --datasets SYN-A --methods di --experiments precision
solves
watches
echo "Both installs work."
