# The setting that needs the extra `parser`.
source: fi
target: en
data:
  train: {source: train.src, target: train.trg}
  test:
    synthetic: {source: test.src, target: test.trg}
  treebank: [tagged.conllu]
systems:
  tree: {grammar: tree}
