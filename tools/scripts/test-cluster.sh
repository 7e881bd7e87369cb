#!/bin/bash
# Holds the Snakemake workflow and the Slurm array to the table that one
# "tonewalk analyze" gives. Run it under with-slurm.sh, as "make test-cluster" does.
set -euo pipefail
repo=$(cd "$(dirname "$0")/../.." && pwd)
files=${FILES:-200}
PATH=$repo/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
archive="$work/the lab's archive"
flags=(--block 64 --alpha 0.01)

fail() {
	echo "FAIL: $*" >&2
	tail -n 20 snakemake.log 'slurm 100%'/logs/* >&2 2>/dev/null
	exit 1
}

# await DESCRIPTION COMMAND...
await() {
	local deadline=$((SECONDS + 300))
	until "${@:2}"; do
		((SECONDS < deadline)) || fail "timed out waiting for $1"
		sleep 0.2
	done
}

simulate() { tonewalk simulate "$archive/$1" --block 64 --blocks 48 --seed "$2" --kind "$3" >/dev/null; }
fingerprint() { find "$archive" -type f -printf '%T@ ' -exec sha256sum {} \; | sort; }

make_archive() {
	local kinds=(walk constant noise hop) i
	# shellcheck disable=SC2016 # the names must not be expanded by anyone
	local names=('with space' "it's" 'say "so"' '$(touch injected)' '`touch injected`' '{key}' 'a;b&c*' '-dash' 'µ,50%')
	mkdir -p "$archive"/{'day 1','day {2}/"night"'}
	for ((i = 0; i < files; i++)); do
		local directories=(. 'day 1' 'day {2}/"night"')
		simulate "${directories[i % 3]}/${names[i]:-run$i}.h5" "$i" "${kinds[i % 4]}"
	done
}

make_reference() {
	tonewalk analyze "$archive" --output reference/results/ "${flags[@]}" >/dev/null
	(cd reference && tonewalk show results --csv >verdicts.csv)
	(($(wc -l <reference/verdicts.csv) == files + 1)) || fail "the reference table lacks files"
	untouched=$(fingerprint)
}

same_table() {
	diff reference/verdicts.csv "$1/verdicts.csv" || fail "the table in $1 differs"
	[[ $(fingerprint) == "$untouched" ]] || fail "the archive was touched"
	[[ -z $(find . -name injected) ]] || fail "a file name was run as a command"
}

workflow() {
	snakemake --snakefile "$repo/examples/snakemake/Snakefile" --directory workflow --cores 2 --keep-going \
		--config archive="$archive" flags="${flags[*]}" >snakemake.log 2>&1
}
jobs_run() { grep -c '^rule analyze:' snakemake.log || true; }

test_snakemake() {
	workflow || fail "Snakemake failed"
	same_table workflow
	echo "ok: Snakemake ran $(jobs_run) jobs and gave the same table"

	workflow || fail "Snakemake failed"
	grep -q 'Nothing to be done' snakemake.log || fail "a second run did something"
	echo "ok: a second run did nothing"

	for changed in 'with space.h5' 'day {2}/"night"/{key}.h5'; do
		rm "$archive/$changed"
		simulate "$changed" 9999 hop
		make_reference
		workflow || fail "Snakemake failed"
		(($(jobs_run) == 1)) || fail "$(jobs_run) jobs ran for one changed file"
		same_table workflow
	done
	echo "ok: a changed file was the only one redone"

	echo 'not HDF5' >"$archive/bad.h5"
	! workflow || fail "a bad file went unreported"
	cmp reference/verdicts.csv workflow/verdicts.partial.csv || fail "a bad file cost the table"
	rm "$archive/bad.h5"
	echo "ok: a bad file failed alone"
}

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
is_in_state() { [[ $(squeue --noheader --jobs "$1" --format=%T) == "$2" ]]; }
submit() { CPUS_PER_TASK=1 "$repo/examples/slurm/submit.sh" 4 "$archive" 'slurm 100%' "${flags[@]}" "$@"; }

test_slurm() {
	submit >/dev/null
	await "the array" queue_is_empty
	same_table 'slurm 100%'
	echo "ok: the Slurm array gave the same table"

	# A lock on the last file of shard 0 keeps that task running until it is killed.
	rm -r 'slurm 100%'
	local array _ job pid killed=
	exec 9<"$(tonewalk inputs "$archive" --shard 0/4 | tail -n 1)"
	flock 9
	read -r array _ < <(submit --wait 5m)
	await "shard 0 to store results" test -s 'slurm 100%/shards/0.jsonl'
	# Its script is frozen first, so that Slurm sees a running job, as after a node's failure.
	job=$(squeue --noheader --jobs "${array}_0" --format=%A)
	scancel --signal=STOP --batch "$job"
	for pid in $(scontrol listpids "$job" | awk 'NR > 1 { print $1 }'); do
		[[ $(cat "/proc/$pid/comm" 2>/dev/null) != tonewalk ]] || { kill -KILL "$pid" && killed=yes; }
	done
	[[ $killed ]] || fail "there was no task to kill"
	scontrol requeue "${array}_0"
	await "shard 0 to be requeued" is_in_state "${array}_0" PENDING
	exec 9<&-
	await "the array" queue_is_empty
	grep -q '"track":"reused"' 'slurm 100%/shards/0.jsonl' || fail "the requeued task did not resume"
	same_table 'slurm 100%'
	echo "ok: also after a task was killed and requeued"
}

make_archive
make_reference
test_snakemake
test_slurm
