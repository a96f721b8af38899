#!/bin/bash
#SBATCH --job-name=smtidx-solve
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
# One task of the array. Arguments: SHARDS OUTPUT_FOLDER OPTION...
set -euo pipefail

shards=$1 output=$2
shift 2
answers=$output/answers-$SLURM_ARRAY_TASK_ID-of-$shards.db

# SQLite's locks are not safe on NFS, so the task works on the node's own disk.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "$output/smtidx.db" "$scratch/smtidx.db"
if [[ -e $answers ]]; then "${SMTIDX:-smtidx}" merge --evidence-only --db "$scratch/smtidx.db" "$answers"; fi

# This script outlives the signal at the time limit, to save the answers so far.
trap : TERM
status=0
"${SMTIDX:-smtidx}" solve --db "$scratch/smtidx.db" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" || status=$?

# Any command folds in the -wal file that an interrupted one may leave.
"${SMTIDX:-smtidx}" roots --quiet --db "$scratch/smtidx.db" >/dev/null
cp "$scratch/smtidx.db" "$answers.part"
mv "$answers.part" "$answers"
# Status 1 says that solvers disagree, which is a finding and no failure.
exit $((status == 1 ? 0 : status))
