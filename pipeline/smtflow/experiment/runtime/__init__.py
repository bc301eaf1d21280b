"""Running a plan with Snakemake: what the rules call, progress, failures and clusters."""
