#!/bin/bash
#SBATCH --job-name=tonewalk-merge
#SBATCH --time=04:00:00
#SBATCH --mem-per-cpu=1G
#
# The last step of submit.sh: one table, the campaign, and one list of the files that failed.
# It writes no table unless every shard ran to its end, and fails if any file did.
set -euo pipefail
shards=$1 output=$2
cd "$output"

failed=0
for ((i = 0; i < shards; i++)); do
	case $(cat "shards/$i.status" 2>/dev/null) in
	0) ;;
	1 | 3) failed=1 ;;
	*)
		echo "Shard $i did not finish: see its log in $output/logs, and submit again." >&2
		exit 1
		;;
	esac
done

grep -h '"error":' shards/*.jsonl >errors.jsonl || true
"${TONEWALK:-tonewalk}" show results --csv >verdicts.partial.csv
mv verdicts.partial.csv verdicts.csv
# Files that are not the dated nights of one source make no campaign, which is no failure.
"${TONEWALK:-tonewalk}" campaign results -o campaign.html --no-pages >campaign.txt 2>&1 || true
if ((failed)); then
	echo "Some files failed or were busy: see $output/errors.jsonl." >&2
fi
exit "$failed"
