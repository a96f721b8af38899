#!/bin/bash
# Runs solvers on a Slurm cluster: a job array of shards, then a job that adds their answers to the index.
# Run it again to resume. SMTIDX names the program if it is not on the PATH.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ || ! -f $2/smtidx.db ]]; then
    echo "usage: $0 SHARDS FOLDER_WITH_smtidx.db --solver NAME=CMD... [OPTIONS OF smtidx solve]" >&2
    exit 2
fi
shards=$1 output=$2
shift 2
scripts=$(dirname "$0")

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$output/solve-%a.log" \
    "$scripts/solve.sbatch" "$shards" "$output" "$@")
# The answers of a task that was cut short are as good as any.
collect=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$output/collect.log" \
    "$scripts/collect.sbatch" "$output")
echo "job ${array%%;*} solves $shards shards; job ${collect%%;*} then adds the answers to $output/smtidx.db"
