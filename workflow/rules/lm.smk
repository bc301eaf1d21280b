# Language models of the target text.


rule lm:
    """Estimate an n-gram model."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/lm-{key}/ngrams.bin"),
    log:
        RUN.log("lm"),
    benchmark:
        RUN.benchmark("lm")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Estimating the n-gram model of the {params.subject}"
    shell:
        "{params.smtflow} lm {input.text:q} {params.options} --stored {output.model:q} "
        "--no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule import_lm:
    """Store the user's own n-gram model, and check its words against the training text."""
    input:
        model=RUN.reads("model", made_by="user"),
        text=RUN.reads("text", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/import_lm-{key}/ngrams.bin"),
    log:
        RUN.log("import_lm"),
    benchmark:
        RUN.benchmark("import_lm")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("text"),
    message:
        "Reading the n-gram model of {params.subject}"
    shell:
        "{params.smtflow} import-lm {input.model:q} {params.options} -o {output.model:q} --threads {threads} "
        "2> {log:q}"


rule class_lm:
    """Cluster the words, and estimate an n-gram model of their classes."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/class_lm-{key}/ngrams.bin"),
    log:
        RUN.log("class_lm"),
    benchmark:
        RUN.benchmark("class_lm")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Estimating the class model of the {params.subject}"
    shell:
        "{params.smtflow} class-lm {input.text:q} {params.options} -o {output.model:q} "
        "--no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule neural_lm:
    """Train a feed-forward language model. An interrupted job resumes from its last epoch."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/neural_lm-{key}/network.bin"),
    log:
        RUN.log("neural_lm"),
    benchmark:
        RUN.benchmark("neural_lm")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Training the neural model of the {params.subject}"
    shell:
        "{params.smtflow} neural-lm {input.text:q} {params.options} -o {output.model:q} "
        "--no-normalize --threads {threads} "
        "2> {log:q}"
