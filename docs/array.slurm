#!/usr/bin/env bash
# One shard of a grid for each task of a job array. The array must count from 1.
#
#   job=$(sbatch --parsable array.slurm grid.toml)
#   sbatch --dependency=afterok:$job --wrap 'dagt merge grid.*-of-16.h5 -o grid.h5'
#
# A task that runs out of time has lost nothing: submit the same array again.
#SBATCH --job-name=dagt
#SBATCH --array=1-16
#SBATCH --cpus-per-task=8
#SBATCH --mem=2G
#SBATCH --time=01:00:00
set -euo pipefail

exec dagt run "$1" \
    --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
    --threads "$SLURM_CPUS_PER_TASK"
