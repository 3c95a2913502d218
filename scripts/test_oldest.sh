#!/bin/sh
# Runs the tests on the oldest packages that a supported QGIS comes with: those of the older installer for macOS.
# Debian has no QGIS 3.22 for Python 3.9, so the core runs on all of them, and the reports on the old matplotlib alone.
# Usage: test_oldest.sh [pytest arguments]
set -eu
cd "$(dirname "$0")/.."
core=build/oldest/core
plots=build/oldest/plots
pip_install="-m pip install --quiet --disable-pip-version-check"

if ! cmp -s scripts/oldest.txt $core/oldest.txt; then
    python=${OLD_PYTHON:-$(find "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.9*/bin/python 2>/dev/null | tail -n 1)}
    if ! "${python:=python3.9}" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 9))'; then
        echo "This needs Python 3.9. Run 'pyenv install 3.9', or name one in OLD_PYTHON." >&2
        exit 2
    fi
    "$python" -m venv --clear $core
    $core/bin/python $pip_install --only-binary :all: -r scripts/oldest.txt
    cp scripts/oldest.txt $core/oldest.txt
fi

if [ ! -e $plots/built ]; then
    /usr/bin/python3 -m venv --clear --system-site-packages $plots
    printf '[libs]\nsystem_freetype = true\nenable_lto = false\n' >$plots/setup.cfg
    MPLSETUPCFG=$PWD/$plots/setup.cfg $plots/bin/python $pip_install --no-deps --no-build-isolation matplotlib==3.3.0
    $plots/bin/python $pip_install 'pytest>=7'
    touch $plots/built
fi

status=0
$core/bin/python -m pytest tests/algorithms tests/test_oldest.py "$@" || status=1
$plots/bin/python -m pytest -m old_plots tests/processing_provider/test_old_plots.py "$@" || status=1
exit $status
