"""What a rule or a scheduler calls. No other package knows of Snakemake."""
