usage:
  mandatory-flags:
    desc: Install femhf beside Snakemake first; jobs run in that environment.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
