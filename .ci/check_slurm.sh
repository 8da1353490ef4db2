#!/usr/bin/env bash
# Runs docs/array.slurm as Slurm would for an array of three, whose second task fails and is
# submitted again alone. Then it merges the shards.
# Usage: check_slurm.sh DIRECTORY_WITH_DAGT
set -euo pipefail
script=$(realpath "$(dirname "$0")/../docs/array.slurm")
PATH=$(realpath "$1"):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

dagt init fig7 -o grid.toml
export SLURM_CPUS_PER_TASK=2
for task in 1 3; do
    SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_MAX=3 SLURM_ARRAY_TASK_COUNT=3 bash "$script" grid.toml | tail -1
done
SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_MAX=2 SLURM_ARRAY_TASK_COUNT=1 bash "$script" grid.toml | tail -1
dagt merge grid.*-of-3.h5 -o merged.h5
dagt run grid.toml | tail -1
cmp grid.h5 merged.h5
