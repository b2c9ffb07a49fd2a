# Snakemake applies this profile by itself.
rerun-incomplete: true
quiet: [host, reason]
scheduler: greedy
# A job's name and a step's stamp already follow its code and settings.
rerun-triggers: [mtime]
