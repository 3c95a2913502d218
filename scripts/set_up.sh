#!/bin/sh
# Installs what is missing on Debian or Ubuntu, and does nothing when it is all there.
# Usage: set_up.sh [qgis] [checks] [desktop] [oldest] [peers] [debootstrap]
set -eu
cd "$(dirname "$0")/.."

packages="make python3"
wants_venv=false
wants_peers=false
for group in "$@"; do
    case $group in
        # Without OpenBLAS, numpy falls back on the reference BLAS, which is many times slower.
        qgis) packages="$packages qgis python3-qgis python3-gdal python3-numpy python3-scipy python3-pandas
                  python3-shapely python3-pyproj python3-matplotlib libopenblas0-pthread fonts-dejavu-core" ;;
        checks) packages="$packages git python3-venv python3-pytest python3-distributed
                  python3-setuptools python3-wheel python3-xarray" wants_venv=true ;;
        desktop) packages="$packages xvfb xauth" ;;
        # To build an old matplotlib for QGIS's Python.
        oldest) packages="$packages g++ pkg-config python3-dev libfreetype-dev python3-certifi" ;;
        peers) packages="$packages r-cran-gstat r-cran-sp saga gdal-bin python3-venv" wants_peers=true ;;
        debootstrap) packages="$packages debootstrap debian-archive-keyring" ;;
        *) echo "Unknown group '$group'. Use qgis, checks, desktop, oldest, peers or debootstrap." >&2; exit 2 ;;
    esac
done

missing=""
for package in $packages; do
    dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        missing="$missing $package"
done

if [ -n "$missing" ]; then
    if ! command -v apt-get >/dev/null; then
        echo "This needs Debian or Ubuntu. Elsewhere, install the equivalents of:$missing" >&2
        exit 1
    fi
    echo "Installing:$missing"
    sudo=""
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    $sudo apt-get update
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $missing
fi

# The copy of the requirements is made last, so an interrupted installation is tried again.
if $wants_venv && ! cmp -s scripts/requirements.txt .venv/requirements.txt; then
    [ -x .venv/bin/pip ] || /usr/bin/python3 -m venv --system-site-packages .venv
    .venv/bin/python -m pip install --quiet --disable-pip-version-check -r scripts/requirements.txt
    cp scripts/requirements.txt .venv/requirements.txt
fi

# The Python peers bring their own numpy, so they live apart from QGIS's.
if $wants_peers && ! build/peers/bin/python -I -c "import gstlearn, pykrige" >/dev/null 2>&1; then
    /usr/bin/python3 -m venv build/peers
    build/peers/bin/python -m pip install --quiet --disable-pip-version-check pykrige==1.7.3 gstlearn==1.11.1 pandas
fi
