#!/usr/bin/env bash
# Run the smoke workflow on a real one-node Slurm, and compare its numbers with a local run.
#
# It needs root, and Debian's slurmctld, slurmd, slurm-client and munge, which it installs if they
# are missing. The daemons listen on the loopback address only, and are stopped at the end.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
conf=/etc/slurm/slurm.conf # SLURM_CONF would not reach the job steps

refuse() {
    echo "$0: $1" >&2
    exit 2
}
[ "$(id -u)" -eq 0 ] || refuse "starting Slurm needs root"
[ ! -e $conf ] || refuse "$conf exists, so this machine has a Slurm of its own; it is left alone"

if ! command -v slurmctld >/dev/null || ! command -v slurmd >/dev/null || ! command -v munged >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge
fi

work=$(mktemp -d)
chmod 755 "$work" # munged insists that everyone can reach its socket
daemons=()
finish() {
    status=$?
    if [ ${#daemons[@]} -eq 3 ]; then timeout 10 scancel --user root || true; fi
    if [ ${#daemons[@]} -gt 0 ]; then kill "${daemons[@]}" || true; fi
    wait
    rm -f $conf
    if [ $status -eq 0 ]; then rm -rf "$work"; else echo "The logs are in $work" >&2; fi
}
trap finish EXIT

mkdir -p "$work"/{state,spool,cluster,local} "$(dirname $conf)"
memory=$(awk '/MemTotal/ {print int($2 / 1024 * 0.9)}' /proc/meminfo)
cat >$conf <<CONF
ClusterName=femhf-test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$memory
PartitionName=test Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF

await() {
    for _ in $(seq 60); do
        if "$@"; then return; fi
        sleep 0.5
    done
    refuse "gave up waiting for: $*"
}
node_is_idle() { [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; }

mungekey --create --keyfile "$work/munge.key"
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
await test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
daemons+=($!)
await node_is_idle

config=${1:-config/smoke.yaml}
for place in cluster local; do femhf init "$work/$place" >/dev/null; done
echo "Running on Slurm"
# This Slurm has no accounting database, so the jobs' states must come from squeue.
(cd "$work/cluster" && snakemake --profile workflow/profiles/slurm --configfile "$config" \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5 >run.log 2>&1)
echo "Running locally"
(cd "$work/local" && snakemake --cores "$(nproc)" --configfile "$config" >run.log 2>&1)

submitted=$(grep -c 'has been submitted with SLURM jobid' "$work/cluster/run.log")
python3 "$checkout/tests/slurm/compare.py" "$work/local" "$work/cluster" "$submitted"
