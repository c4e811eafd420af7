# shellcheck shell=bash
# Runs steps beside the script that sources this. What a step prints is shown when it is finished.

beside_logs=$(mktemp -d)
# By the name of each step that is running, its process, which leads a group of its own.
declare -A beside_processes=()

# Starts a function or a command.
start_beside() {
  set -m
  "$1" </dev/null >"$beside_logs/$1" 2>&1 &
  beside_processes[$1]=$!
  set +m
}

# Waits for the steps that were started, and fails with the first that has failed.
finish_all() {
  local step status=0
  for step in "${!beside_processes[@]}"; do
    wait "${beside_processes[$step]}" || status=$?
    unset "beside_processes[$step]"
    echo "=== $step"
    cat "$beside_logs/$step"
    ((status == 0)) || return "$status"
  done
}

stop_all() {
  local process
  for process in "${beside_processes[@]}"; do kill -- "-$process" 2>/dev/null || true; done
  rm -rf "$beside_logs"
}

trap stop_all EXIT
