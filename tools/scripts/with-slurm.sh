#!/bin/bash
# Usage: with-slurm.sh COMMAND...
#
# Runs a command beside a one-node Slurm cluster. Both live in network and
# process namespaces of their own, so the daemons can reach only a private
# loopback, and the kernel ends them all when this script ends. Needs root.
set -euo pipefail

if [ "$$" -ne 1 ]; then
	if ! unshare --net --pid --fork --mount-proc true; then
		echo "Slurm cannot start here: its sandbox needs root, with the right to create namespaces." >&2
		exit 1
	fi
	state=$(mktemp -d)
	trap 'rm -rf "$state"' EXIT
	unshare --net --pid --kill-child --mount-proc "$0" "$state" "$@"
	exit
fi

state=$1
shift
chmod 755 "$state"
ip link set lo up
# With 127.0.0.1 alone, getaddrinfo tells Slurm that there is no IPv4.
ip address add 127.0.0.2/8 dev lo

export SLURM_CONF=$state/slurm.conf
host=$(hostname -s)
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
# A requeued job waits for its credential to expire.
AuthInfo=socket=$state/munge.socket,cred_expire=10
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=test Nodes=ALL Default=YES State=UP
END
mkdir "$state/controller" "$state/node"

mungekey --keyfile="$state/munge.key"
munged --force --key-file="$state/munge.key" --socket="$state/munge.socket" --seed-file="$state/munge.seed" \
	--pid-file="$state/munge.pid" --log-file="$state/munge.log"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
slurmd -D >"$state/slurmd.log" 2>&1 &

until [ "$(timeout 5 sinfo --noheader --format=%t 2>/dev/null)" = idle ]; do
	if ((SECONDS > 60)); then
		echo "Slurm did not start:" >&2
		tail -n 20 "$state"/*.log >&2
		exit 1
	fi
	sleep 0.5
done
"$@"
