#!/bin/bash
#SBATCH --job-name=smtidx-merge
#SBATCH --time=1:00:00
# Merges the shards into OUTPUT_FOLDER/smtidx.db. Arguments: SHARDS OUTPUT_FOLDER
set -euo pipefail

shards=$1 output=$2
index=$output/smtidx.db
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Starting from the last index keeps what was added to it, such as imported statuses.
if [[ -e $index ]]; then cp "$index" "$scratch/smtidx.db"; fi
"${SMTIDX:-smtidx}" merge --db "$scratch/smtidx.db" "$output"/shard-*-of-"$shards".db
cp "$scratch/smtidx.db" "$index.part"
mv "$index.part" "$index"
