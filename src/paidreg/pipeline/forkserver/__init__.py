"""Loads the libraries once for a whole run, and forks a process for each job.

Starting Python with numba, pandas or matplotlib takes longer than most jobs do. Each job is still a process of its
own, which Snakemake starts, waits for and can kill: its ``client`` stands in for it.
"""
