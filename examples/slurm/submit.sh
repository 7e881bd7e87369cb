#!/bin/bash
# Usage: submit.sh SHARDS ARCHIVE OUTPUT [ANALYZE FLAGS...]
#
# Analyses an archive as a Slurm job array, then merges the verdicts into
# OUTPUT/verdicts.csv, and prints the two job ids. The archive is only read.
# Run it again to finish what failed; finished files are reused.
#
# Edit the #SBATCH lines of the two job scripts, or set SBATCH_PARTITION,
# SBATCH_ACCOUNT, SBATCH_TIMELIMIT and CPUS_PER_TASK.
set -euo pipefail
if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ || ! -d $2 ]]; then
	echo "usage: $0 SHARDS ARCHIVE OUTPUT [ANALYZE FLAGS...]" >&2
	exit 2
fi
shards=$1 archive=$(realpath -- "$2") output=$(realpath -m -- "$3")
shift 3
here=$(dirname -- "$0")
logs=${output//%/%%}/logs # sbatch expands % in this path

mkdir -p "$output"/{results,shards,logs}
rm -f "$output"/shards/* "$output"/verdicts.csv "$output"/errors.jsonl

array=$(sbatch --parsable --array="0-$((shards - 1))" --cpus-per-task="${CPUS_PER_TASK:-4}" --output="$logs/%A_%a.log" \
	"$here/analyze.sbatch" "$shards" "$archive" "$output" "$@")
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$logs/merge.log" \
	"$here/merge.sbatch" "$shards" "$output")
echo "${array%%;*} ${merge%%;*}"
