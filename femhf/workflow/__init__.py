"""What Snakemake needs: the plan, the runs' names, records and resources. No science is here.

Workflow folders rely on two things, which later releases keep: the public members of
`femhf.workflow.pipeline.Pipeline`, and the commands of `python -m femhf.workflow`.
"""
