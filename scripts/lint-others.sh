#!/usr/bin/env bash
# Lints what Biome does not read: C++, Python and shell.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/python-env.sh lint
tools=.venv/lint/bin

# C++
warnings=(-Wall -Wextra -Werror)
includes=(-isystem node_modules/node-api-headers/include)
c++ -std=c++17 -fsyntax-only -DKERNEL_PATH=baseline "${warnings[@]}" "${includes[@]}" \
  kernels/*.cpp kernels/*/*.cpp
"$tools/clang-format" --dry-run --Werror kernels/*.cpp kernels/*/* bench/*.cpp

# Python
"$tools/ruff" check --no-cache --line-length 100 bench scripts test
"$tools/ruff" format --no-cache --line-length 100 --check bench scripts test

# Shell
"$tools/shellcheck" .ci/* scripts/*.sh test/package/*.sh
