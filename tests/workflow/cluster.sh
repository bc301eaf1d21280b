#!/usr/bin/env bash
# Starts and stops a one-node SLURM cluster on loopback, for test_slurm.py. Needs root, and Debian's packages.
set -euo pipefail

conf=/etc/slurm/slurm.conf
state=/var/tmp/smtflow-test-cluster
mark="# smtflow's test cluster"

is_ours() { [ "$(head -n 1 "$conf" 2>/dev/null)" = "$mark" ]; }

install() {
    if ! type slurmctld slurmd sbatch munged >/dev/null 2>&1; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge >/dev/null
    fi
}

configure() {
    mkdir -p "$(dirname "$conf")"
    cat >"$conf" <<CONF
$mark
ClusterName=smtflow
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
MinJobAge=10
NodeName=localhost CPUs=8 RealMemory=16000
PartitionName=test Nodes=localhost MaxTime=600 Default=YES State=UP
CONF
}

start() {
    if [ -e "$conf" ] && ! is_ours; then
        echo "$conf belongs to another cluster; leaving it alone" >&2
        exit 1
    fi
    stop
    install
    mkdir -m 755 "$state" "$state/controller" "$state/node"
    configure
    (umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
    munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munged.pid" \
        --log-file "$state/munged.log" --seed-file "$state/munged.seed"
    # The daemons listen on their host name's address, so they get a host name of their own.
    unshare --uts sh -c 'hostname localhost && slurmctld && slurmd' || { stop && exit 1; }
    for _ in $(seq 30); do
        [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && return
        sleep 1
    done
    tail "$state"/*.log >&2
    stop
    exit 1
}

stop() {
    is_ours || return 0
    for daemon in slurmd slurmctld munged; do
        pid=$(cat "$state/$daemon.pid" 2>/dev/null) || continue
        # After a reboot the number may be another program's.
        if [ "$(cat "/proc/$pid/comm" 2>/dev/null)" = "$daemon" ]; then kill -KILL "$pid"; fi
    done
    rm -rf "$state" "$conf"
}

case "${1:-}" in
start | stop) "$1" ;;
*) echo "usage: $0 start|stop" >&2 && exit 2 ;;
esac
