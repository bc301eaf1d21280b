# From models to translations.

from smtflow.decode.features import TRAINED_MODELS


rule assemble:
    """Put the models together as an untuned system. The glue grammar is empty unless it is Hiero.

    Each trained model comes from the rule of its name, and a rule Markov model from extract_trees.
    """
    input:
        **{model: RUN.reads(model) for model in TRAINED_MODELS},
        rules=RUN.reads("rules", made_by="combine_rules extract extract_trees"),
        dictionary=RUN.reads("dictionary", made_by="dictionary_rules"),
        lengths_from=RUN.reads("lengths_from", made_by=TOKENIZING),
        source_model=RUN.reads("source_model", made_by=TOKENIZING),
        target_model=RUN.reads(
            "target_model", made_by="tokenize split_words dictionary_rules"
        ),
        rule_values=RUN.reads("rule_values", made_by="rule_values"),
        respell_from=RUN.reads("respell_from", made_by=TOKENIZING),
        distortion_limit_from=RUN.reads(
            "distortion_limit_from", made_by="distortion_limit"
        ),
    output:
        config=RUN.path("steps/assemble-{key}/decoder.ini"),
        manifest=RUN.path("steps/assemble-{key}/system.json"),
        source_model=RUN.path("steps/assemble-{key}/source.json"),
        target_model=RUN.path("steps/assemble-{key}/target.json"),
        glue=touch(RUN.path("steps/assemble-{key}/glue-grammar")),
    log:
        RUN.log("assemble"),
    benchmark:
        RUN.benchmark("assemble")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(
            "rules",
            "dictionary",
            *TRAINED_MODELS,
            "lengths_from",
            "source_model",
            "target_model",
            "rule_values",
            "respell_from",
            "distortion_limit_from",
        ),
    message:
        "Assembling {params.subject}"
    shell:
        "{params.smtflow} assemble {params.options} -o {params.folder:q} " "2> {log:q}"


rule rule_values:
    """Compute a plugin's rule feature for every rule."""
    input:
        rules=RUN.reads(
            "rules", made_by="extract extract_trees combine_rules dictionary_rules"
        ),
    output:
        stored=RUN.path("steps/rule_values-{key}/values.store"),
    log:
        RUN.log("rule_values"),
    benchmark:
        RUN.benchmark("rule_values")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Computing {params.subject}"
    shell:
        "{params.smtflow} rule-values {params.options} {input.rules:q} -o {output.stored:q} "
        "2> {log:q}"


rule tune:
    """Fit the weights to the dev set."""
    input:
        system=RUN.reads("system", made_by="assemble"),
        models=RUN.reads("models", made_by="any"),
        source=RUN.reads("source", made_by=READING),
        ref=RUN.reads("ref", made_by=READING),
        trees=RUN.reads("trees", made_by="user read_corpus parse"),
    output:
        config=RUN.path("steps/tune-{key}/decoder.ini"),
        manifest=RUN.path("steps/tune-{key}/system.json"),
        source_model=RUN.path("steps/tune-{key}/source.json"),
        target_model=RUN.path("steps/tune-{key}/target.json"),
        history=RUN.path("steps/tune-{key}/history.json"),
    log:
        RUN.log("tune"),
    benchmark:
        RUN.benchmark("tune")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("ref", "trees"),
        system=RUN.system_folder,
    message:
        "Tuning {params.subject}"
    shell:
        "{params.smtflow} tune {input.source:q} --system {params.system:q} {params.options} "
        "-o {params.folder:q} --history {output.history:q} --threads {threads} "
        "2> {log:q}"


rule decode:
    """Translate a test set, or a shard of it, from raw text to raw text."""
    input:
        system=RUN.reads("system", made_by="assemble tune"),
        models=RUN.reads("models", made_by="any"),
        source=RUN.reads("source", made_by=READING),
        trees=RUN.reads("trees", made_by="user read_corpus parse"),
    output:
        translation=RUN.path("steps/decode-{key}/translation.txt"),
        statistics=RUN.path("steps/decode-{key}/statistics.json"),
    log:
        RUN.log("decode"),
    benchmark:
        RUN.benchmark("decode")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command("trees"),
        system=RUN.system_folder,
    message:
        "Translating {params.subject}"
    shell:
        "{params.smtflow} translate {params.system:q} {input.source:q} --format text {params.options} "
        "-o {output.translation:q} --statistics {output.statistics:q} --threads {threads} "
        "2> {log:q}"


rule export_moses:
    """Write a system as Moses's text tables and moses.ini, which is done only when they are asked for."""
    input:
        system=RUN.reads("system", made_by="assemble tune"),
        models=RUN.reads("models", made_by="any"),
    output:
        folder=directory(RUN.path("steps/export_moses-{key}/moses")),
    log:
        RUN.log("export_moses"),
    benchmark:
        RUN.benchmark("export_moses")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
        system=RUN.system_folder,
    message:
        "Writing the Moses tables of {params.subject}"
    shell:
        "{params.smtflow} export {params.system:q} --moses -o {output.folder:q} "
        "2> {log:q}"
