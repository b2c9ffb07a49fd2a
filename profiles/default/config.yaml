# Snakemake applies this profile by itself.
rerun-incomplete: true
quiet: [host, reason]
scheduler: greedy
