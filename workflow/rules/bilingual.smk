# From links to the models that stand beside the rule table.


rule osm:
    """Estimate the operation sequence model."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
    output:
        model=RUN.path("steps/osm-{key}/model.store"),
    log:
        RUN.log("osm"),
    benchmark:
        RUN.benchmark("osm")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Estimating the operation sequence model of {params.subject}"
    shell:
        "{params.smtflow} osm {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {output.model:q} --no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule word_order:
    """Train the classifier of the order in which source words are translated."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
    output:
        model=RUN.path("steps/word_order-{key}/model.store"),
    log:
        RUN.log("word_order"),
    benchmark:
        RUN.benchmark("word_order")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Training the word order model of {params.subject}"
    shell:
        "{params.smtflow} word-order {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {output.model:q} --no-normalize "
        "2> {log:q}"


rule joint_model:
    """Train a neural joint model. An interrupted job resumes from its last epoch."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
    output:
        model=RUN.path("steps/joint_model-{key}/model.store"),
    log:
        RUN.log("joint_model"),
    benchmark:
        RUN.benchmark("joint_model")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Training the joint model of {params.subject}"
    shell:
        "{params.smtflow} joint-model {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {output.model:q} --no-normalize --threads {threads} "
        "2> {log:q}"


rule morphology:
    """Learn how to take unknown words apart."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        source_model=RUN.reads("source_model", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/morphology-{key}/model.store"),
    log:
        RUN.log("morphology"),
    benchmark:
        RUN.benchmark("morphology")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("source_model"),
    message:
        "Learning the morphology of {params.subject}"
    shell:
        "{params.smtflow} morphology {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {output.model:q} --no-normalize "
        "2> {log:q}"
