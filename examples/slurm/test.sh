#!/bin/bash
# Tests regress.sh on a real Slurm: one node, on loopback, from a scratch folder, stopped afterwards.
#
#   test.sh LCD_COSIM
set -euo pipefail

LCD_COSIM=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
export LCD_COSIM SLURM_CONF=$scratch/slurm.conf PATH=$PATH:/usr/sbin
daemons=()

finish() {
    local status=$?
    if ((status != 0)); then
        tail -n 20 "$scratch"/*.log "$scratch"/*/shard-*.log >&2 || true
    fi
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --name lcd-cosim || true
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 130' INT TERM

fail() {
    echo "error: $1" >&2
    exit 1
}

await() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    fail "gave up waiting for: $*"
}

node_is_idle() {
    [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]
}

# Ports that the kernel hands out are free, so no other Slurm on this machine is ever spoken to.
read -r controller_port node_port < <(python3 -c '
import socket
held = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(server.getsockname()[1] for server in held))')

cd "$scratch"
chmod 711 .
mkdir state spool
cat >slurm.conf <<CONF
ClusterName=lcd-cosim-test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munged.pid" --seed-file "$scratch/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons+=($!)
await node_is_idle

without_times() {
    sed -E 's/seconds":[0-9.e-]+/seconds":0/g' "$1/results.json"
}

arguments=(--part pca85262,pcf85132 --seeds 20 --seed 7)
timeout 300 "$here/regress.sh" 3 "by slurm" "${arguments[@]}" >array.log 2>&1 ||
    fail "the job array did not pass"
"$LCD_COSIM" regress "${arguments[@]}" --out whole >whole.log 2>&1
cmp <(without_times "by slurm") <(without_times whole) ||
    fail "the merged shards differ from the unsharded run"

status=0
timeout 300 "$here/regress.sh" 2 gated --part pca85262 --seeds 2 --min-coverage 100 \
    >gated.log 2>&1 || status=$?
((status == 1)) || fail "a missed coverage gate gave exit status $status, not 1"

echo "Slurm: 3 shards merged equal the unsharded run, and a missed gate fails the job"
