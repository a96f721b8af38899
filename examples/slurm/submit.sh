#!/bin/bash
# Indexes a library on a Slurm cluster: a job array of shards, then a job that merges them.
# Run it again to resume or to update. SMTIDX names the program if it is not on the PATH.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS OUTPUT_FOLDER PATH... [OPTIONS OF smtidx build]" >&2
    exit 2
fi
shards=$1 output=$2
shift 2
scripts=$(dirname "$0")
mkdir -p "$output"

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$output/shard-%a.log" \
    "$scripts/shard.sbatch" "$shards" "$output" "$@")
merge=$(sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$output/merge.log" "$scripts/merge.sbatch" "$shards" "$output")
echo "job ${array%%;*} builds $shards shards; job ${merge%%;*} then writes $output/smtidx.db"
