# The readable paths, such as `train.source` and `systems/NAME/links.txt`, which link into `steps/`.


rule publish:
    """Link a readable path to a step's file."""
    input:
        RUN.published,
    output:
        RUN.path("{key}"),
    log:
        RUN.path("logs/publish/{key}.log"),
    benchmark:
        RUN.path("logs/publish/{key}.benchmark.tsv")
    wildcard_constraints:
        key=RUN.readable_names(),
    localrule: True
    conda:
        RUN.environment
    params:
        target=RUN.link_target,
    message:
        "Linking {wildcards.key}"
    shell:
        "ln -s {params.target:q} {output:q} 2> {log:q}"


rule publish_moses:
    """Link `systems/NAME/moses/` to the text tables and their moses.ini."""
    input:
        RUN.published,
    output:
        RUN.path("{key}"),
    log:
        RUN.path("logs/publish_moses/{key}.log"),
    benchmark:
        RUN.path("logs/publish_moses/{key}.benchmark.tsv")
    wildcard_constraints:
        key=RUN.readable_names(moses=True),
    localrule: True
    conda:
        RUN.environment
    params:
        target=RUN.link_target,
    message:
        "Linking {wildcards.key}"
    shell:
        '(cd "$(dirname {output:q})" && find . -maxdepth 1 -lname "*steps/*" -delete && '
        "ln -s {params.target:q}/* .) 2> {log:q}"
