rule solve:
    """One calculation. It leaves a record even if it fails, so that it costs only its own point."""
    output:
        record=f"{RESULTS}/runs/{{run}}.json",
    log:
        f"{RESULTS}/logs/runs/{{run}}.log",
    priority: scheduler.priority
    retries: launcher.retries
    conda:
        "../envs/femhf.yaml"
    threads: scheduler.threads
    resources:
        mem_mb=scheduler.mem_mb,
        runtime=scheduler.runtime,
        machine_share=scheduler.share,
        slurm_extra=scheduler.slurm_extra,
        retries_left=lambda wildcards, attempt: RETRIES + 1 - attempt,
    params:
        job=lambda wildcards: plan.job(wildcards.run),
        minutes=lambda wildcards, resources: 0 if launcher.is_local() else resources.runtime,
    shell:
        "(python3 -Pm femhf.studies.jobs solve {params.job:q} {output.record:q}"
        " {resources.retries_left} {params.minutes} ||"
        " python3 -Pm femhf.studies.jobs crashed {params.job:q} {output.record:q}"
        " {resources.retries_left} $?) 2>&1 | tee {log:q}"


rule analyse:
    """A study's records → its tables and fits."""
    input:
        records=launcher.records,
    output:
        folder=report(
            directory(f"{RESULTS}/studies/{{study}}"),
            patterns=["{name}.csv"],
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
            labels={"table": "{name}"},
        ),
    log:
        f"{RESULTS}/logs/analyse/{{study}}.log",
    localrule: True
    conda:
        "../envs/femhf.yaml"
    resources:
        machine_share=scheduler.core_share,
    params:
        study=lambda wildcards: plan.studies[wildcards.study].to_json(),
        records=lambda wildcards, input: os.path.dirname(input.records[0]),
        source=fingerprint("analysis"),
    shell:
        # On standard input, because a long sweep would not fit in an argument.
        "python3 -Pm femhf.studies.jobs analyse {params.records:q} {output.folder:q}"
        " <<< {params.study:q} 2>&1 | tee {log:q}"
