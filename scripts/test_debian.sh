#!/bin/sh
# Runs the tests on the QGIS of a Debian suite, such as trixie, in a chroot that is built the first time and then kept.
# Usage: test_debian.sh SUITE FOLDER [pytest arguments]
set -eu
suite=${1:?Name a Debian suite, such as trixie, forky or sid.}
mkdir -p "${2:?Name a folder for the chroot.}"
root=$(cd "$2" && pwd -P)
shift 2
cd "$(dirname "$0")/.."
sudo=""
[ "$(id -u)" -eq 0 ] || sudo=sudo

if [ ! -e "$root/.jazida" ] && [ -n "$(ls -A "$root")" ]; then
    echo "$root holds other files. Name an empty folder." >&2
    exit 2
fi
touch "$root/.jazida" 2>/dev/null || $sudo touch "$root/.jazida"

# Mounts are made in a namespace of their own, so they end with the command, however it ends.
inside() {
    $sudo unshare --mount --fork --pid --kill-child --mount-proc="$root/proc" chroot "$root" \
        env -i --chdir=/jazida HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin QGIS_PREFIX_PATH=/usr \
        PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels ${JAZIDA_FIELD_DATA:+JAZIDA_FIELD_DATA=/field-data} "$@"
}

# Replaces a folder of the chroot with the archive on standard input.
unpack() {
    $sudo rm -rf "${root:?}/$1"
    $sudo mkdir "$root/$1"
    $sudo tar --extract --no-same-owner --directory "$root/$1"
}

sh scripts/set_up.sh checks debootstrap

if [ ! -e "$root/.bootstrapped" ]; then
    mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
    : "${mirror:?apt knows no Debian mirror. Run apt-get update, or name one in MIRROR.}"
    # debootstrap does not know suites newer than itself, but sid's recipe builds them all.
    $sudo unshare --mount debootstrap --variant=minbase --include=ca-certificates "$suite" "$root" "$mirror" sid
    $sudo cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
    echo force-unsafe-io | $sudo tee "$root/etc/dpkg/dpkg.cfg.d/quick" >/dev/null
    $sudo touch "$root/.bootstrapped"
fi
if ! grep -qsw -- "$suite" "$root/etc/apt/sources.list"; then
    echo "$root holds another suite than $suite. Name an empty folder." >&2
    exit 2
fi

# The chroot's apt treats the mirror as this machine's does.
apt-config dump Acquire::http Acquire::https Acquire::Check-Valid-Until Acquire::Check-Date |
    $sudo tee "$root/etc/apt/apt.conf.d/host" >/dev/null

# The checkout as it stands, with what is not yet committed.
git ls-files -z --cached --others --exclude-standard |
    tar --create --ignore-failed-read .git --null --files-from - | unpack jazida
[ -z "${JAZIDA_FIELD_DATA:-}" ] || tar --create --dereference --directory "$JAZIDA_FIELD_DATA" . | unpack field-data

inside sh scripts/set_up.sh qgis

# This machine's pip fetches the wheels, so its index and certificate apply, and the chroot needs neither.
python=$(inside python3 -c 'import platform; print(platform.python_version())')
wheels=$(mktemp -d)
trap 'rm -r "$wheels"' EXIT
.venv/bin/python -m pip download --quiet --disable-pip-version-check --python-version "$python" \
    --only-binary :all: --dest "$wheels" -r scripts/requirements.txt
tar --create --directory "$wheels" . | unpack wheels

inside sh scripts/set_up.sh checks
inside .venv/bin/python -c \
    'import numpy, qgis.core; print("QGIS", qgis.core.Qgis.QGIS_VERSION, "with numpy", numpy.__version__)'
inside .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 "$@"
