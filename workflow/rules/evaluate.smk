# From translations and links to the significance table and the report.


rule score:
    """Count each sentence's statistics for BLEU and the other metrics."""
    input:
        translation=RUN.reads("translation", made_by="user decode"),
        ref=RUN.reads("ref", made_by=READING),
        source=RUN.reads("source", made_by=READING),
    output:
        statistics=RUN.path("steps/score-{key}/statistics.json"),
    log:
        RUN.log("score"),
    benchmark:
        RUN.benchmark("score")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("ref", "source"),
    message:
        "Scoring {params.subject}"
    shell:
        "{params.smtflow} score {input.translation:q} {params.options} "
        "--statistics {output.statistics:q} --threads {threads} "
        "2> {log:q}"


rule score_links:
    """Measure how sparse the links are, and count each pair's statistics against the gold links."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        gold=RUN.reads("gold", made_by="user"),
    output:
        statistics=RUN.path("steps/score_links-{key}/statistics.json"),
    log:
        RUN.log("score_links"),
    benchmark:
        RUN.benchmark("score_links")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("gold"),
    message:
        "Scoring the links of {params.subject}"
    shell:
        "{params.smtflow} describe-links {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {output.statistics:q} "
        "2> {log:q}"


rule tagging:
    """Tag a text without supervision, and count the right tags in each sentence."""
    input:
        text=RUN.reads("text", made_by="user"),
        dictionary=RUN.reads("dictionary", made_by="user"),
    output:
        tags=RUN.path("steps/tagging-{key}/tags.txt"),
        statistics=RUN.path("steps/tagging-{key}/statistics.json"),
    log:
        RUN.log("tagging"),
    benchmark:
        RUN.benchmark("tagging")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("dictionary"),
    message:
        "Tagging {params.subject}"
    shell:
        "{params.smtflow} tag {input.text:q} {params.options} "
        "-o {output.tags:q} --statistics {output.statistics:q} --threads {threads} "
        "2> {log:q}"


rule significance:
    """Test each system against its baseline by the paired bootstrap. The plan says which statistics are whose."""
    input:
        statistics=RUN.reads("statistics", made_by="any"),
        examples=RUN.reads("examples", made_by="any"),
        other_steps=RUN.published_outputs,  # for their warnings and costs
    output:
        results=report(RUN.path("results.json"), category="Results"),
    log:
        RUN.path("logs/significance.log"),
    benchmark:
        RUN.path("logs/significance.benchmark.tsv")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        smtflow=RUN.smtflow_as_step,
        plan=RUN.plan_file,
    message:
        "Testing the differences between the systems"
    shell:
        "{params.smtflow} significance {params.plan:q} -o {output.results:q} 2> {log:q}"


rule report:
    """Draw the results as one page that works offline."""
    input:
        results=RUN.path("results.json"),
    output:
        page=report(RUN.path("report.html"), category="Results"),
    log:
        RUN.path("logs/report.log"),
    benchmark:
        RUN.path("logs/report.benchmark.tsv")
    localrule: True
    conda:
        RUN.environment
    params:
        smtflow=RUN.smtflow,
    message:
        "Writing the report"
    shell:
        "{params.smtflow} report {input.results:q} -o {output.page:q} 2> {log:q}"
