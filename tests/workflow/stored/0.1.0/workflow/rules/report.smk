localrules:
    draw,
    page,
    check,


rule draw:
    """A study's figures as PNG and PDF, and its tables as Markdown and LaTeX."""
    input:
        data=f"{RESULTS}/studies/{{study}}",
    output:
        folder=report(
            directory(f"{REPORTS}/studies/{{study}}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
            labels={"figure": "{name}"},
        ),
    log:
        f"{RESULTS}/logs/draw/{{study}}.log",
    conda:
        "../envs/femhf.yaml"
    resources:
        machine_share=scheduler.core_share,
    params:
        source=fingerprint("report"),
    shell:
        "python3 -Pm femhf.studies.jobs draw {input.data:q} {output.folder:q} 2>&1 | tee {log:q}"


rule page:
    """The report."""
    input:
        data=expand(f"{RESULTS}/studies/{{study}}", study=plan.studies),
        figures=expand(f"{REPORTS}/studies/{{study}}", study=plan.studies),
    output:
        page=report(
            f"{REPORTS}/index.html",
            caption="../report/page.rst",
            category="Report",
            labels={"page": "all studies"},
        ),
    log:
        f"{RESULTS}/logs/page.log",
    conda:
        "../envs/femhf.yaml"
    resources:
        machine_share=scheduler.core_share,
    params:
        config=lambda wildcards: plan.config_json(),
        source=fingerprint("report"),
    shell:
        "python3 -Pm femhf.studies.jobs page {output.page:q} {input.data:q} {input.figures:q}"
        " <<< {params.config:q} 2>&1 | tee {log:q}"


rule check:
    """Fails if any run did, once the report is written."""
    input:
        page=f"{REPORTS}/index.html",
        data=expand(f"{RESULTS}/studies/{{study}}", study=plan.studies),
    output:
        mark=f"{RESULTS}/complete.txt",
    log:
        f"{RESULTS}/logs/check.log",
    conda:
        "../envs/femhf.yaml"
    shell:
        "python3 -Pm femhf.studies.jobs check {output.mark:q} {input.page:q} {input.data:q}"
        " 2>&1 | tee {log:q}"
