#!/usr/bin/env bash
# Installs pinned Python programs, which Undertone is compared or checked with, into .venv/NAME.
set -euo pipefail
cd "$(dirname "$0")/.."

case "${1:-}" in
  spark) requirements=test/spark/requirements.txt ;;
  peers) requirements=bench/peers/requirements.txt ;;
  lint) requirements=scripts/lint-requirements.txt ;;
  *) echo "usage: scripts/python-env.sh spark|peers|lint" >&2; exit 2 ;;
esac

env=".venv/$1"
cmp -s "$requirements" "$env/requirements.txt" && exit 0
python3 -m venv "$env"
"$env/bin/python" -m pip install --quiet --no-compile --requirement "$requirements"
cp "$requirements" "$env/requirements.txt"
