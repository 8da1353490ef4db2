#!/usr/bin/env bash
# Runs docs/array.slurm as Slurm would for an array of three, and merges the shards.
# Usage: check_slurm.sh DIRECTORY_WITH_DAGT
set -euo pipefail
script=$(realpath "$(dirname "$0")/../docs/array.slurm")
PATH=$(realpath "$1"):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

dagt init fig7 -o grid.toml
for task in 1 2 3; do
    SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_COUNT=3 SLURM_CPUS_PER_TASK=2 bash "$script" grid.toml | tail -1
done
dagt merge grid.*-of-3.h5 -o merged.h5
dagt run grid.toml | tail -1
cmp grid.h5 merged.h5
