#!/bin/sh
# Runs Bandit, as the QGIS plugin repository does, on what goes into the ZIP. No comment can excuse a finding.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
python="$root/.venv/bin/python"
"$python" -m zipfile --extract "$("$python" "$root/scripts/package.py" "$folder")" "$folder"
"$python" -m bandit --quiet --ignore-nosec --recursive "$folder/jazida"
