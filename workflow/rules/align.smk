# From tokens to word links. Snakemake reserves the name `reverse`, so that direction is `backward` here.


rule word_similarity:
    """Find each word's most similar words, from the text or from word vectors."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
        vectors=RUN.reads("vectors", made_by="user"),
    output:
        neighbours=RUN.path("steps/word_similarity-{key}/neighbours.bin"),
    log:
        RUN.log("word_similarity"),
    benchmark:
        RUN.benchmark("word_similarity")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("vectors"),
    message:
        "Finding similar {params.subject} words"
    shell:
        "{params.smtflow} similarity {input.text:q} {params.options} -o {output.neighbours:q} "
        "--no-normalize --threads {threads} "
        "2> {log:q}"


rule l0_grid:
    """Choose the ℓ0 prior's α and β for each direction, on the odd lines of the gold links."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        gold=RUN.reads("gold", made_by="user"),
        source_neighbours=RUN.reads("source_neighbours", made_by="word_similarity"),
        target_neighbours=RUN.reads("target_neighbours", made_by="word_similarity"),
    output:
        grid=RUN.path("steps/l0_grid-{key}/grid.json"),
    log:
        RUN.log("l0_grid"),
    benchmark:
        RUN.benchmark("l0_grid")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("gold", "source_neighbours", "target_neighbours"),
    message:
        "Choosing the ℓ0 prior of {params.subject}"
    shell:
        "{params.smtflow} l0-grid {input.source:q} {input.target:q} {params.options} -o {output.grid:q} "
        "--no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule align:
    """Train an aligner in both directions. `links` is its own combination of the two."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        source_neighbours=RUN.reads("source_neighbours", made_by="word_similarity"),
        target_neighbours=RUN.reads("target_neighbours", made_by="word_similarity"),
        l0_from=RUN.reads("l0_from", made_by="l0_grid"),
        dictionary=RUN.reads("dictionary", made_by="user"),
    output:
        forward=RUN.path("steps/align-{key}/forward.links"),
        backward=RUN.path("steps/align-{key}/reverse.links"),
        links=RUN.path("steps/align-{key}/links.txt"),
        aligner=RUN.path("steps/align-{key}/aligner.bin"),
        statistics=RUN.path("steps/align-{key}/statistics.json"),
    log:
        RUN.log("align"),
    benchmark:
        RUN.benchmark("align")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("source_neighbours", "target_neighbours", "l0_from", "dictionary"),
    message:
        "Aligning both ways for {params.subject}"
    shell:
        "{params.smtflow} align {input.source:q} {input.target:q} {params.options} "
        "--forward {output.forward:q} --reverse {output.backward:q} -o {output.links:q} "
        "--save {output.aligner:q} --statistics {output.statistics:q} "
        "--no-normalize --no-check --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule apply_aligner:
    """Align the text, or a shard of it, with an aligner that was trained on its first lines."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        model=RUN.reads("model", made_by="align"),
    output:
        forward=RUN.path("steps/apply_aligner-{key}/forward.links"),
        backward=RUN.path("steps/apply_aligner-{key}/reverse.links"),
        links=RUN.path("steps/apply_aligner-{key}/links.txt"),
    log:
        RUN.log("apply_aligner"),
    benchmark:
        RUN.benchmark("apply_aligner")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("model"),
    message:
        "Applying the aligner of {params.subject}"
    shell:
        "{params.smtflow} align {input.source:q} {input.target:q} {params.options} "
        "--forward {output.forward:q} --reverse {output.backward:q} -o {output.links:q} "
        "--no-normalize --threads {threads} "
        "2> {log:q}"


rule external_align:
    """Run somebody else's aligner, which gives both directions."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        depends=RUN.reads("depends", made_by="user"),
    output:
        forward=RUN.path("steps/external_align-{key}/forward.links"),
        backward=RUN.path("steps/external_align-{key}/reverse.links"),
    log:
        RUN.log("external_align"),
    benchmark:
        RUN.benchmark("external_align")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Running the aligner of {params.subject}"
    shell:
        "{params.smtflow} external-align {input.source:q} {input.target:q} {params.options} "
        "--forward {output.forward:q} --reverse {output.backward:q} --threads {threads} "
        "2> {log:q}"


rule external_links:
    """Take somebody else's finished links, from a command or from a file."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        depends=RUN.reads("depends", made_by="user"),
        links_from=RUN.reads("links_from", made_by="user"),
    output:
        links=RUN.path("steps/external_links-{key}/links.txt"),
    log:
        RUN.log("external_links"),
    benchmark:
        RUN.benchmark("external_links")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("links_from"),
    message:
        "Getting the links of {params.subject}"
    shell:
        "{params.smtflow} external-align {input.source:q} {input.target:q} {params.options} "
        "-o {output.links:q} --threads {threads} "
        "2> {log:q}"


rule symmetrize:
    """Combine the links of the two directions."""
    input:
        forward=RUN.reads("forward", made_by="align external_align"),
        backward=RUN.reads("backward", made_by="align external_align"),
    output:
        links=RUN.path("steps/symmetrize-{key}/links.txt"),
    log:
        RUN.log("symmetrize"),
    benchmark:
        RUN.benchmark("symmetrize")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Symmetrizing the links of {params.subject}"
    shell:
        "{params.smtflow} symmetrize {input.forward:q} {input.backward:q} {params.options} "
        "-o {output.links:q} --threads {threads} "
        "2> {log:q}"


rule distortion_limit:
    """Fit the distortion limit to the word order of a sample of the training text."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
    output:
        limit=RUN.path("steps/distortion_limit-{key}/distortion-limit.txt"),
    log:
        RUN.log("distortion_limit"),
    benchmark:
        RUN.benchmark("distortion_limit")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Fitting the distortion limit"
    shell:
        "{params.smtflow} distortion-limit {input.source:q} {input.target:q} -o {output.limit:q} "
        "--no-normalize --threads {threads} "
        "2> {log:q}"
