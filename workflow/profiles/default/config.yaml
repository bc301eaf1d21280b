# One machine. `profiles/default` at the top of the checkout links here, so that plain `snakemake` finds it.
nolock: true              # smtflow takes a lock of its own, which a killed run can't leave behind
rerun-incomplete: true
rerun-triggers: [mtime]   # all else that a step depends on is in its name
scheduler: greedy
show-failed-logs: true
