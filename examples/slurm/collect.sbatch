#!/bin/bash
#SBATCH --job-name=smtidx-collect
#SBATCH --time=1:00:00
# Moves the tasks' answers into OUTPUT_FOLDER/smtidx.db. Argument: OUTPUT_FOLDER
set -euo pipefail

index=$1/smtidx.db
answers=("$1"/answers-*-of-*.db)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cp "$index" "$scratch/smtidx.db"
"${SMTIDX:-smtidx}" merge --evidence-only --db "$scratch/smtidx.db" "${answers[@]}"
cp "$scratch/smtidx.db" "$index.part"
mv "$index.part" "$index"
# Left in place, they would bring back answers that were dropped from the index since.
rm "${answers[@]}"
