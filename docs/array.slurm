#!/usr/bin/env bash
# One shard of a grid for each task of a job array. The array must count from 1.
#
#   job=$(sbatch --parsable array.slurm grid.toml)
#   sbatch --dependency=afterok:$job --wrap 'dagt merge grid.*-of-16.h5 -o grid.h5'
#
# A task that failed or ran out of time has lost nothing. Submit the whole array again, or only
# those tasks:
#
#   sbatch --array=3,11 array.slurm grid.toml
#
# The number of shards is the size of the array, unless files of a larger split are here already. To
# choose it yourself, give it after the spec.
#SBATCH --job-name=dagt
#SBATCH --array=1-16
#SBATCH --cpus-per-task=8
#SBATCH --mem=2G
#SBATCH --time=01:00:00
set -euo pipefail

spec=$1

# Slurm counts only the tasks of this submission, which may be a few of the shards.
shards=$SLURM_ARRAY_TASK_COUNT
for file in "$(basename "${spec%.*}")".*-of-*.h5*; do
    if [[ $file =~ -of-([0-9]+)\.h5(\.journal)?$ ]] && ((BASH_REMATCH[1] > shards)); then
        shards=${BASH_REMATCH[1]}
    fi
done
shards=${2:-$shards}
if ((${SLURM_ARRAY_TASK_MAX:-$SLURM_ARRAY_TASK_ID} > shards)); then
    echo "array.slurm: the tasks go beyond $shards shards; give their number after the spec" >&2
    exit 2
fi
echo "array.slurm: shard $SLURM_ARRAY_TASK_ID of $shards" >&2

exec dagt run "$spec" \
    --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --threads "$SLURM_CPUS_PER_TASK"
