# Each way to give a corpus, and tagging.
source: fi
target: en
data:
  train:
    - pairs.tsv
    - {file: pairs.tsv, columns: [A, 2]}
    - {source: ../text/train.src, target: ../text/train.trg, tokenized: true}
    - source: {path: dev.src, url: "https://example.org/dev.src", sha256: 3f7660e0cc4c48b51eb2cf11c69447aa8c4c2da703bd282944c9e99eeeb8dc23}
      target: dev.trg
  split: {dev: 10, test: 10, seed: 2}
  word_vectors: {source: words.vec, target: words.vec}
systems:
  vectors: {align: {similarity: true}}
tagging:
  tags:
    text: tagged.conllu
    dictionary: [tagged.conllu]
    column: xpos
    l0: {alpha: 40, beta: 0.1, solver: gradient}
    iterations: 10
    restarts: 1
    seed: 2
claims:
  - {text: Better tags, system: l0, task: tags, measure: accuracy, paper: 4.5}
