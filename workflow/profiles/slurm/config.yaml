# A SLURM cluster. Copy this folder to name an account or a partition:
#   default-resources: {slurm_account: NAME, slurm_partition: NAME}
executor: slurm
jobs: 50
max-threads: 8            # no more than a node's cores
retries: 2                # each attempt asks for twice the memory and time
latency-wait: 30
slurm-no-account: true    # don't guess one
slurm-status-command: sacct   # squeue takes its place on a cluster without accounting
slurm-init-seconds-before-status-checks: 2
seconds-between-status-checks: 2

nolock: true
rerun-incomplete: true
rerun-triggers: [mtime]
scheduler: greedy
show-failed-logs: true
