# The workflow lives where the Snakemake catalogue looks for it.
include: "workflow/Snakefile"


# An included file cannot set this.
workflow.default_target = "all"
