#!/bin/sh
# Runs mypy on the plugin's source. mypy names a package after its folder, so it is shown a link called jazida.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
parent=$(mktemp -d)
trap 'rm -r "$parent"' EXIT
ln -s "$root" "$parent/jazida"
cd "$parent"
"$root/.venv/bin/mypy" --config-file "$root/pyproject.toml" --cache-dir "$root/.mypy_cache" \
    --exclude '^jazida/(build|scripts|tests)/' jazida
