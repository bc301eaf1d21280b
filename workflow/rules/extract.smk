# From links to scored rules.


rule lexical_weights:
    """Count both word translation tables from the links."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        join=RUN.reads("join", made_by=ALIGNING),
    output:
        weights=RUN.path("steps/lexical_weights-{key}/lexical-weights.store"),
    log:
        RUN.log("lexical_weights"),
    benchmark:
        RUN.benchmark("lexical_weights")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("join"),
    message:
        "Counting the lexical weights of {params.subject}"
    shell:
        "{params.smtflow} lexical-weights {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "--stored {output.weights:q} --no-normalize "
        "2> {log:q}"


rule lexical_tables:
    """The same tables as Moses's text files, which are made only when they are asked for."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        join=RUN.reads("join", made_by=ALIGNING),
    output:
        f2e=RUN.path("steps/lexical_tables-{key}/lex.f2e"),
        e2f=RUN.path("steps/lexical_tables-{key}/lex.e2f"),
    log:
        RUN.log("lexical_tables"),
    benchmark:
        RUN.benchmark("lexical_tables")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("join"),
    message:
        "Writing the lexical tables of {params.subject}"
    shell:
        "{params.smtflow} lexical-weights {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "--f2e {output.f2e:q} --e2f {output.e2f:q} --no-normalize "
        "2> {log:q}"


rule lexicon:
    """A bilingual lexicon with counts, for people to read. It too is made only when it is asked for."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
    output:
        lexicon=RUN.path("steps/lexicon-{key}/lexicon.tsv"),
    log:
        RUN.log("lexicon"),
    benchmark:
        RUN.benchmark("lexicon")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Writing the lexicon of {params.subject}"
    shell:
        "{params.smtflow} lexicon {input.source:q} {input.target:q} {input.links:q} --unescape "
        "-o {output.lexicon:q} --no-normalize "
        "2> {log:q}"


rule extract:
    """Extract and score phrase pairs or Hiero rules."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        join=RUN.reads("join", made_by=ALIGNING),
        lexical_weights=RUN.reads("lexical_weights", made_by="lexical_weights"),
        from_shard=RUN.reads("from_shard", made_by="extract_shard"),
    output:
        rules=RUN.path("steps/extract-{key}/rules.store"),
        statistics=RUN.path("steps/extract-{key}/statistics.json"),
    log:
        RUN.log("extract"),
    benchmark:
        RUN.benchmark("extract")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("join", "lexical_weights", "from_shard"),
    message:
        "Extracting the rules of {params.subject}"
    shell:
        "{params.smtflow} extract {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {params.folder:q} --statistics {output.statistics:q} "
        "--no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule extract_shard:
    """Extract the rules of one part of a large bitext, for `extract` to score."""
    input:
        source=RUN.reads("source", made_by=TOKENIZING),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        join=RUN.reads("join", made_by=ALIGNING),
        lexical_weights=RUN.reads("lexical_weights", made_by="lexical_weights"),
    output:
        shard=temp(RUN.path("steps/extract_shard-{key}/shard.store")),
    log:
        RUN.log("extract_shard"),
    benchmark:
        RUN.benchmark("extract_shard")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("join", "lexical_weights"),
    message:
        "Extracting the rules of {params.subject}"
    shell:
        "{params.smtflow} extract {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {params.folder:q} --no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule extract_trees:
    """Extract and score tree-to-string rules. The Markov model is an empty file if the system has none."""
    input:
        source=RUN.reads("source", made_by="tokenize_trees"),
        target=RUN.reads("target", made_by=TOKENIZING),
        links=RUN.reads("links", made_by=ALIGNING),
        lexical_weights=RUN.reads("lexical_weights", made_by="lexical_weights"),
    output:
        rules=RUN.path("steps/extract_trees-{key}/rules.store"),
        rule_markov=touch(RUN.path("steps/extract_trees-{key}/rule-markov.store")),
        statistics=RUN.path("steps/extract_trees-{key}/statistics.json"),
    log:
        RUN.log("extract_trees"),
    benchmark:
        RUN.benchmark("extract_trees")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("lexical_weights"),
    message:
        "Extracting the tree rules of {params.subject}"
    shell:
        "{params.smtflow} extract-trees {input.source:q} {input.target:q} {input.links:q} {params.options} "
        "-o {params.folder:q} --statistics {output.statistics:q} "
        "--no-normalize --memory-mb {params.memory_mb} --threads {threads} "
        "2> {log:q}"


rule combine_rules:
    """Interpolate the rule tables of several corpora, with weights that suit the dev set, or fill the first one up."""
    input:
        tables=RUN.reads("tables", made_by="extract"),
        dev=RUN.reads("dev", made_by=READING),
        source_model=RUN.reads("source_model", made_by=TOKENIZING),
        target_model=RUN.reads("target_model", made_by=TOKENIZING),
    output:
        rules=RUN.path("steps/combine_rules-{key}/rules.store"),
        statistics=RUN.path("steps/combine_rules-{key}/statistics.json"),
    log:
        RUN.log("combine_rules"),
    benchmark:
        RUN.benchmark("combine_rules")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("dev", "source_model", "target_model"),
    message:
        "Combining the rules of {params.subject}"
    shell:
        "{params.smtflow} combine-rules {input.tables:q} {params.options} "
        "-o {output.rules:q} --statistics {output.statistics:q} "
        "2> {log:q}"


rule dictionary_rules:
    """Turn a dictionary's entries into a rule table, and teach the target's text model their case."""
    input:
        dictionary=RUN.reads("dictionary", made_by="user"),
        source_model=RUN.reads("source_model", made_by=TOKENIZING),
        target_model=RUN.reads("target_model", made_by=TOKENIZING),
    output:
        rules=RUN.path("steps/dictionary_rules-{key}/rules.store"),
        target_model=RUN.path("steps/dictionary_rules-{key}/target.json"),
    log:
        RUN.log("dictionary_rules"),
    benchmark:
        RUN.benchmark("dictionary_rules")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("source_model", "target_model"),
    message:
        "Making rules of the dictionary for {params.subject}"
    shell:
        "{params.smtflow} dictionary-rules {input.dictionary:q} {params.options} "
        "-o {params.folder:q} "
        "2> {log:q}"
