# Snakemake applies this profile by itself.
rerun-incomplete: true
quiet: [rules, host, reason]
scheduler: greedy
