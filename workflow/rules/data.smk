# From the user's files and downloads to plain text with one sentence a line.


rule download:
    """Fetch a file into the cache that all runs share, and copy it into the run folder."""
    output:
        RUN.path("downloads/{key}"),
    log:
        RUN.path("logs/download/{key}.log"),
    benchmark:
        RUN.path("logs/download/{key}.benchmark.tsv")
    wildcard_constraints:
        key=r"[^/]+",
    localrule: True
    conda:
        RUN.environment
    params:
        smtflow=RUN.smtflow,
        address=RUN.download,
    message:
        "Downloading {wildcards.key}"
    shell:
        "{params.smtflow} fetch {params.address} -o {output:q} 2> {log:q}"


rule rename_input:
    """Link to a file whose own name a cluster's shell would misread."""
    output:
        RUN.path("inputs/{key}"),
    log:
        RUN.path("logs/rename_input/{key}.log"),
    benchmark:
        RUN.path("logs/rename_input/{key}.benchmark.tsv")
    wildcard_constraints:
        key=r"[^/]+",
    localrule: True
    conda:
        RUN.environment
    params:
        original=RUN.original,
    message:
        "Linking to {params.original}"
    shell:
        "ln -s {params.original:q} {output:q} 2> {log:q}"


rule read_corpus:
    """Turn corpora of any format and encoding into two plain files, joined in order."""
    input:
        corpora=RUN.reads("corpora", made_by="user"),
    output:
        source=RUN.path("steps/read_corpus-{key}/source.txt"),
        target=RUN.path("steps/read_corpus-{key}/target.txt"),
        tokenized_lines=RUN.path("steps/read_corpus-{key}/tokenized-lines.txt"),
        sizes=RUN.path("steps/read_corpus-{key}/corpus-sizes.txt"),
    log:
        RUN.log("read_corpus"),
    benchmark:
        RUN.benchmark("read_corpus")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Reading {params.subject}"
    shell:
        "{params.smtflow} corpus {params.options} "
        "--source-output {output.source:q} --target-output {output.target:q} "
        "--tokenized-lines {output.tokenized_lines:q} --sizes {output.sizes:q} "
        "2> {log:q}"


rule split_corpus:
    """Read the training corpora likewise, and hold out a dev and a test set."""
    input:
        corpora=RUN.reads("corpora", made_by="user"),
        exclude=RUN.reads("exclude", made_by=READING),
        gold=RUN.reads("gold", made_by="user"),
    output:
        source=RUN.path("steps/split_corpus-{key}/source.txt"),
        target=RUN.path("steps/split_corpus-{key}/target.txt"),
        tokenized_lines=RUN.path("steps/split_corpus-{key}/tokenized-lines.txt"),
        sizes=RUN.path("steps/split_corpus-{key}/corpus-sizes.txt"),
        dev_source=touch(RUN.path("steps/split_corpus-{key}/dev.source")),
        dev_target=touch(RUN.path("steps/split_corpus-{key}/dev.target")),
        test_source=touch(RUN.path("steps/split_corpus-{key}/test.source")),
        test_target=touch(RUN.path("steps/split_corpus-{key}/test.target")),
    log:
        RUN.log("split_corpus"),
    benchmark:
        RUN.benchmark("split_corpus")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("exclude"),
        keep_first=RUN.keep_gold_pairs,
    message:
        "Holding out dev and test pairs"
    shell:
        "{params.smtflow} corpus {params.options} {params.keep_first} "
        "--source-output {output.source:q} --target-output {output.target:q} "
        "--tokenized-lines {output.tokenized_lines:q} --sizes {output.sizes:q} "
        "2> {log:q}"


rule filter_corpus:
    """Empty the lines of the training pairs that a system's filters drop, and list them with the reasons."""
    input:
        text=RUN.reads("text", made_by=READING),
        gold=RUN.reads("gold", made_by="user"),
    output:
        source=RUN.path("steps/filter_corpus-{key}/source.txt"),
        target=RUN.path("steps/filter_corpus-{key}/target.txt"),
        rejected=RUN.path("steps/filter_corpus-{key}/rejected.tsv"),
    log:
        RUN.log("filter_corpus"),
    benchmark:
        RUN.benchmark("filter_corpus")
    conda:
        RUN.environment
    threads: RUN.threads
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
        keep_first=RUN.keep_gold_pairs,
    message:
        "Filtering the corpus of {params.subject}"
    shell:
        "{params.smtflow} clean {input.text:q} {params.options} {params.keep_first} --blank "
        "--source-output {output.source:q} --target-output {output.target:q} "
        "--rejected {output.rejected:q} --threads {threads} "
        "2> {log:q}"


rule check_corpora:
    """Look for swapped sides, lines that are out of step, and escaped or tokenized text in the user's files."""
    input:
        corpora=RUN.reads("corpora", made_by="user"),
    output:
        warnings=RUN.path("steps/check_corpora-{key}/warnings.txt"),
    log:
        RUN.log("check_corpora"),
    benchmark:
        RUN.benchmark("check_corpora")
    priority: 1
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Checking the corpora"
    shell:
        "{params.smtflow} check-corpora {params.options} -o {output.warnings:q} "
        "2> {log:q}"


rule check_data:
    """Check that the gold links fit the tokens, and look for dev and test sentences in all training text."""
    input:
        raw=RUN.reads("raw", made_by=READING),
        prepared=RUN.reads("prepared", made_by=TOKENIZING),
        gold=RUN.reads("gold", made_by="user"),
        test=RUN.reads("test", made_by=READING),
        dev=RUN.reads("dev", made_by=READING),
        monolingual=RUN.reads("monolingual", made_by="user"),
    output:
        warnings=RUN.path("steps/check_data-{key}/checks.json"),
    log:
        RUN.log("check_data"),
    benchmark:
        RUN.benchmark("check_data")
    priority: 1
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("prepared", "gold", "test", "dev", "monolingual"),
    message:
        "Checking the data"
    shell:
        "{params.smtflow} check-data {input.raw:q} {params.options} -o {output.warnings:q} "
        "2> {log:q}"


rule first_lines:
    """Cut a file to the lines that a system with `train_lines` or `aligner_lines` uses."""
    input:
        text=RUN.reads("text", made_by="any"),
    output:
        text=RUN.path("steps/first_lines-{key}/lines.txt"),
    log:
        RUN.log("first_lines"),
    benchmark:
        RUN.benchmark("first_lines")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Taking the first lines for {params.subject}"
    shell:
        "head {params.options} {input.text:q} > {output.text:q} 2> {log:q}"


rule corpus_part:
    """Cut the joined training text, or its links, to the lines of one corpus."""
    input:
        text=RUN.reads("text", made_by="any"),
        sizes=RUN.reads("sizes", made_by="read_corpus split_corpus"),
        part=RUN.reads("part", made_by="any"),
    output:
        text=RUN.path("steps/corpus_part-{key}/lines.txt"),
    log:
        RUN.log("corpus_part"),
    benchmark:
        RUN.benchmark("corpus_part")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command("sizes", "part"),
    message:
        "Taking the lines of the corpus {params.subject}"
    shell:
        "{params.smtflow} corpus-part {input.text:q} {params.options} -o {output.text:q} "
        "2> {log:q}"


rule join_shards:
    """Put the shards' links or translations together, or real and synthetic text."""
    input:
        parts=RUN.reads("parts", made_by="any"),
    output:
        whole=RUN.path("steps/join_shards-{key}/joined.txt"),
    log:
        RUN.log("join_shards"),
    benchmark:
        RUN.benchmark("join_shards")
    conda:
        RUN.environment
    resources:
        **RUN.resources,
    params:
        **RUN.command(),
    message:
        "Joining the shards of {params.subject}"
    shell:
        "cat {input.parts:q} > {output.whole:q} 2> {log:q}"
