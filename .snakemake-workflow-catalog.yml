# How the Snakemake workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: The rules are planned by the paidreg package, so install it with pip beside Snakemake first.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
