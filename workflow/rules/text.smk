# Every stage's rule takes after this one. A step's name holds a hash of its settings, its data and the stage's
# version, so there is nothing else to track.
rule corpus:
    input:
        lambda wildcards: done_files(PLAN.steps[wildcards.step].prerequisites),
    output:
        "steps/{step}/done.json",
    log:
        "logs/{step}.log",
    benchmark:
        "logs/{step}.benchmark.tsv"
    wildcard_constraints:
        step=r"corpus-\w+",
    threads: lambda wildcards: PLAN.request(wildcards.step).threads
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.request(
            wildcards.step, attempt
        ).memory_mb,
        runtime=lambda wildcards, attempt: PLAN.request(wildcards.step, attempt).minutes,
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P -m smtflow step {wildcards.step:q} --threads {threads} > {log:q} 2>&1"


use rule corpus as tokenize with:
    wildcard_constraints:
        step=r"tokenize-\w+",
