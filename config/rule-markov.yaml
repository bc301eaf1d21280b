# Rule Markov models (Vaswani's thesis, chapter 5): can a model of each minimal rule's ancestors replace composed rules?
#   smtflow run config/rule-markov.yaml --data FOLDER -o run
# FOLDER holds tanaka/: 50,000 English-Japanese pairs of the Tanaka Corpus as packed by Yusuke Oda (small_parallel_enja),
# with a parser's trees for the English side. The thesis used 1.5 million licensed Chinese-English pairs and the Berkeley
# parser; for those, or any other corpus, change the languages and the paths.
title: Rule Markov models, English to Japanese
source: en
target: ja
data:
  train: {source: tanaka/train.en.gz, source_trees: tanaka/train.en.trees.gz, target: tanaka/train.ja.gz}
  dev: {source: tanaka/dev.en, source_trees: tanaka/dev.en.trees, target: tanaka/dev.ja}
  test:
    tanaka: {source: tanaka/test.en, source_trees: tanaka/test.en.trees, target: tanaka/test.ja}
text: {tokenize: false, case: lower}
defaults:
  grammar: tree
  align: {preset: hmm}
  search: {pop_limit: 200, stack_size: 100}
  tune: {runs: 3}
systems:
  minimal: {tree_rules: minimal}
  # The thesis pruned its model with `prune: rm-a`. On a corpus this small, the whole model is better on the dev set.
  minimal-markov: {tree_rules: minimal, rule_markov: {order: 3}}
  vertical: {tree_rules: vertical}
  composed: {tree_rules: composed}
  composed-markov: {tree_rules: composed, rule_markov: {order: 3}}
