#!/usr/bin/env bash
# Starts a Slurm of two nodes on this machine, runs the workflow on it, kills one node's job, and
# compares the tables with those of a local run. docs/cluster.md says what it needs.
#
#   sudo PYTHON=.venv/bin/python workflow/scripts/two_nodes.sh [CONFIG]
#
# It runs in private namespaces. So it sees no network but a private loopback, and every process
# that it starts ends with it. All its files are in a scratch folder, which is kept on failure.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    for tool in slurmctld slurmd munged mungekey unshare ip; do
        command -v "$tool" > /dev/null ||
            { echo "$tool is missing. Run as root, after: apt-get install slurm-wlm munge iproute2"; exit 1; }
    done
    exec unshare --net --uts --pid --mount-proc --fork --kill-child bash "$0" --inside "$@"
fi
shift
trap 'exit 130' INT TERM

project=$(cd "$(dirname "$0")/../.." && pwd)
config=$(realpath "${1:-$project/workflow/scripts/two_nodes.yaml}")
python=$("${PYTHON:-python3}" -c 'import sys, snakemake_executor_plugin_slurm; print(sys.executable)')
scratch=$(mktemp -d)
chmod 755 "$scratch" # munged wants its socket to be in reach of all
cd "$scratch"
echo "Working in $scratch"

# Runs a command once a second until it succeeds, for ten minutes at most.
wait_for() {
    for _ in {1..600}; do
        if "$@"; then return; fi
        sleep 1
    done
    echo "Gave up waiting for: $*"
    exit 1
}

start_slurm() {
    hostname localhost
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # the resolver takes a host with only 127.0.0.1 to lack IPv4
    mkdir state node1 node2
    mungekey --create --keyfile munge.key
    munged --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
        --pid-file "$scratch/munge.pid" --log-file "$scratch/munge.log" --seed-file "$scratch/munge.seed"
    cat > slurm.conf << END
ClusterName=two
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$scratch/munge.socket
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmctldLogFile=$scratch/slurmctld.log
SlurmdSpoolDir=$scratch/%n
SlurmdPidFile=$scratch/%n.pid
SlurmdLogFile=$scratch/%n.log
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/jobs.txt
MinJobAge=3600
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SlurmdParameters=config_overrides
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1 RealMemory=2000
NodeName=node2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1 RealMemory=2000
PartitionName=main Nodes=node1,node2 Default=YES
END
    export SLURM_CONF=$scratch/slurm.conf
    # The job steps of the executor drop SLURM_CONF, so they get it back from a wrapper.
    mkdir bin
    printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" > bin/srun
    chmod +x bin/srun
    export PATH=$scratch/bin:$PATH
    slurmctld
    slurmd -N node1
    slurmd -N node2
    wait_for both_nodes_idle
}

both_nodes_idle() { [[ $(sinfo --noheader --states idle --format %D) == 2 ]]; }

workflow() {
    local folder=$1
    shift
    "$python" -m snakemake tidy --snakefile "$project/Snakefile" --directory "$folder" \
        --configfile "$config" "$@"
}

node2_is_simulating() {
    kill -0 "$run" || exit 1
    grep --recursive --quiet --no-messages "on node2" cluster/logs/simulate
}

export NUMBA_CACHE_DIR=${NUMBA_CACHE_DIR:-$scratch/cache}
start_slurm

echo "== On Slurm"
workflow cluster --profile "$project/workflow/profiles/slurm" --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 5 &
run=$!
wait_for node2_is_simulating
victim=$(squeue --noheader --nodelist node2 --states running --format %i)
echo "== Killing job $victim on node2"
scancel --full --signal KILL "$victim"
wait "$run"

echo "== On this machine alone"
workflow local --cores 2

echo "== Slurm's jobs"
"$python" "$project/workflow/scripts/start_up_share.py" jobs.txt cluster/logs/simulate
if grep --quiet "^JobId=$victim .*JobState=COMPLETED" jobs.txt; then
    echo "Job $victim finished before it was killed. Give it more work."
    exit 1
fi
for table in local/results/*.csv; do
    cmp "$table" "cluster/${table#local/}"
    echo "${table#local/} is the same, byte for byte."
done

cd /
rm -rf "$scratch"
