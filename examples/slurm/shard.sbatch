#!/bin/bash
#SBATCH --job-name=smtidx-shard
#SBATCH --cpus-per-task=2
#SBATCH --time=2:00:00
# One task of the array. Arguments: SHARDS OUTPUT_FOLDER PATH...
set -euo pipefail

shards=$1 output=$2
shift 2
shard=$output/shard-$SLURM_ARRAY_TASK_ID-of-$shards.db

# SQLite's locks are not safe on NFS, so the task works on the node's own disk.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if [[ -e $shard ]]; then cp "$shard" "$scratch/shard.db"; fi

# At the time limit smtidx stops by itself. This script outlives the signal, to save the work for the next run.
trap : TERM
status=0
"${SMTIDX:-smtidx}" build --db "$scratch/shard.db" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" || status=$?

# With a -wal file beside it, the index is not complete in its one file.
if [[ -e $scratch/shard.db && ! -e $scratch/shard.db-wal ]]; then
    cp "$scratch/shard.db" "$shard.part"
    mv "$shard.part" "$shard"
fi
exit "$status"
