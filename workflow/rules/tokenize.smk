# From raw text to the tokens that models see.


rule tokenize:
    """Tokenize, case and escape one side of the training text, and learn the text model that undoes it."""
    input:
        text=RUN.reads("text", made_by=READING),
        tokenized_lines_from=RUN.reads(
            "tokenized_lines_from", made_by="read_corpus split_corpus"
        ),
        tokens=RUN.reads("tokens", made_by="tokenize_shard"),
    output:
        text=RUN.path("steps/tokenize-{key}/prepared.txt"),
        model=RUN.path("steps/tokenize-{key}/text-model.json"),
    log:
        RUN.log("tokenize"),
    benchmark:
        RUN.benchmark("tokenize")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("tokenized_lines_from", "tokens"),
    message:
        "Tokenizing the {params.subject}"
    shell:
        "{params.smtflow} prepare {input.text:q} {params.options} "
        "-o {output.text:q} --save-model {output.model:q} "
        "2> {log:q}"


rule tokenize_trees:
    """The same for a parsed source side, whose tokens are the leaves of its trees."""
    input:
        text=RUN.reads("text", made_by=READING),
        trees=RUN.reads("trees", made_by="user read_corpus parse"),
    output:
        text=RUN.path("steps/tokenize_trees-{key}/prepared.txt"),
        model=RUN.path("steps/tokenize_trees-{key}/text-model.json"),
        trees=RUN.path("steps/tokenize_trees-{key}/prepared.trees"),
    log:
        RUN.log("tokenize_trees"),
    benchmark:
        RUN.benchmark("tokenize_trees")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("trees"),
    message:
        "Preparing the trees of the {params.subject}"
    shell:
        "{params.smtflow} prepare {input.text:q} {params.options} "
        "-o {output.text:q} --save-model {output.model:q} --trees-output {output.trees:q} "
        "2> {log:q}"


rule tokenize_monolingual:
    """Prepare more text in the way that was learnt from the training text's side."""
    input:
        text=RUN.reads("text", made_by="user decode"),
        model=RUN.reads("model", made_by="tokenize tokenize_trees"),
        tokens=RUN.reads("tokens", made_by="tokenize_shard"),
    output:
        text=RUN.path("steps/tokenize_monolingual-{key}/prepared.txt"),
    log:
        RUN.log("tokenize_monolingual"),
    benchmark:
        RUN.benchmark("tokenize_monolingual")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("model", "tokens"),
    message:
        "Tokenizing the {params.subject}"
    shell:
        "{params.smtflow} prepare {input.text:q} {params.options} -o {output.text:q} "
        "2> {log:q}"


rule tokenize_shard:
    """Tokenize one part of a large text."""
    input:
        text=RUN.reads(
            "text", made_by="user read_corpus split_corpus filter_corpus decode"
        ),
        model=RUN.reads("model", made_by="tokenize tokenize_trees"),
        tokenized_lines_from=RUN.reads(
            "tokenized_lines_from", made_by="read_corpus split_corpus"
        ),
    output:
        tokens=temp(RUN.path("steps/tokenize_shard-{key}/tokens.txt")),
    log:
        RUN.log("tokenize_shard"),
    benchmark:
        RUN.benchmark("tokenize_shard")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("model", "tokenized_lines_from"),
    message:
        "Tokenizing the {params.subject}"
    shell:
        "{params.smtflow} prepare {input.text:q} {params.options} -o {output.tokens:q} "
        "2> {log:q}"


rule subwords:
    """Learn a SentencePiece model from the prepared training text."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
    output:
        model=RUN.path("steps/subwords-{key}/subwords.model"),
    log:
        RUN.log("subwords"),
    benchmark:
        RUN.benchmark("subwords")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Learning subwords"
    shell:
        "{params.smtflow} subwords {input.text:q} {params.options} -o {output.model:q} "
        "2> {log:q}"


rule split_words:
    """Split prepared text into subwords, and add them to its text model."""
    input:
        text=RUN.reads("text", made_by=TOKENIZING),
        subwords=RUN.reads("subwords", made_by="subwords"),
        model=RUN.reads("model", made_by=TOKENIZING),
    output:
        text=RUN.path("steps/split_words-{key}/prepared.txt"),
        model=RUN.path("steps/split_words-{key}/text-model.json"),
    log:
        RUN.log("split_words"),
    benchmark:
        RUN.benchmark("split_words")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("subwords", "model"),
    message:
        "Splitting the words of the {params.subject}"
    shell:
        "{params.smtflow} split-words {input.text:q} {params.options} "
        "-o {output.text:q} --save-model {output.model:q} "
        "2> {log:q}"
