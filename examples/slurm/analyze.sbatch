#!/bin/bash
#SBATCH --job-name=tonewalk
#SBATCH --time=12:00:00
#SBATCH --mem-per-cpu=1G
#SBATCH --requeue
#SBATCH --open-mode=append
#
# One shard of submit.sh's array. It may be killed and requeued at any moment.
set -uo pipefail
shards=$1 archive=$2 output=$3
shift 3
shard=$output/shards/$SLURM_ARRAY_TASK_ID

"${TONEWALK:-tonewalk}" analyze "$archive" --shard "$SLURM_ARRAY_TASK_ID/$shards" --output "$output/results/" --json "$@" >"$shard.jsonl"
status=$?

# Status 3 means that a file was busy.
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < 3)); then
	# The last task has the job ID of the whole array.
	scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
fi
echo "$status" >"$shard.status"
exit "$status"
