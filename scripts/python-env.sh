#!/usr/bin/env bash
# Installs pinned Python programs, which build, check or rival Undertone, into .venv/NAME.
set -euo pipefail
cd "$(dirname "$0")/.."

name="${1:-}"
case "$name" in
  spark) requirements=test/spark/requirements.txt ;;
  peers) requirements=bench/peers/requirements.txt ;;
  lightgbm) requirements=test/peers/lightgbm-requirements.txt ;;
  lint) requirements=scripts/lint-requirements.txt ;;
  zig) requirements=scripts/zig-requirements.txt ;;
  *)
    echo "usage: scripts/python-env.sh spark|peers|lightgbm|lint|zig" >&2
    exit 2
    ;;
esac

env=".venv/$name"
# A copy of the requirements marks an installation that is whole and up to date.
installed="$env/requirements.txt"
if cmp -s "$requirements" "$installed"; then exit 0; fi

python3 -m venv "$env"
"$env/bin/python" -m pip install --quiet --no-compile --requirement "$requirements"
cp "$requirements" "$installed"
