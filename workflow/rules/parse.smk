# Trees for the source text, where the experiment names a treebank in their place.


rule train_parser:
    """Train a dependency parser on the treebank."""
    input:
        treebank=RUN.reads("treebank", made_by="user"),
    output:
        parser=RUN.path("steps/train_parser-{key}/parser.udpipe"),
    log:
        RUN.log("train_parser"),
    benchmark:
        RUN.benchmark("train_parser")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Training the parser"
    shell:
        "{params.smtflow} train-parser {input.treebank:q} -o {output.parser:q} "
        "2> {log:q}"


rule parse:
    """Parse one set's source side. The trees are model-labelled."""
    input:
        text=RUN.reads("text", made_by=READING),
        parser=RUN.reads("parser", made_by="train_parser"),
    output:
        trees=RUN.path("steps/parse-{key}/trees.txt"),
    log:
        RUN.log("parse"),
    benchmark:
        RUN.benchmark("parse")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("parser"),
    message:
        "Parsing {params.subject}"
    shell:
        "{params.smtflow} parse {input.text:q} {params.options} -o {output.trees:q} "
        "2> {log:q}"
