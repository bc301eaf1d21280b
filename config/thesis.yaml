# Vaswani 2014, Smaller, Faster and Accurate Models for Statistical Machine Translation: tagging with the ℓ0 prior
# (chapter 3), rule Markov models (chapter 5) and the neural language model (chapter 6). l0.yaml has chapter 4.
#   smtflow run config/thesis.yaml --data FOLDER -o run
# config/README.md says what FOLDER holds. The thesis used licensed Chinese-English text with the Berkeley parser's trees,
# and the Penn Treebank. For those, change the languages and the paths, and convert the tagged text to CoNLL-U.
title: Tagging, rule Markov models and a neural language model
source: en
target: ja
data:
  train: {source: tanaka/train.en.gz, source_trees: tanaka/train.en.trees.gz, target: tanaka/train.ja.gz}
  dev: {source: tanaka/dev.en, source_trees: tanaka/dev.en.trees, target: tanaka/dev.ja}
  test:
    tanaka: {source: tanaka/test.en, source_trees: tanaka/test.en.trees, target: tanaka/test.ja}
text: {tokenize: false, case: lower}
score: {metrics: [bleu, chrf]}
tagging:
  english:
    text: tagging/english-ewt-test.conllu.gz
    dictionary: [tagging/english-ewt-dev.conllu.gz, tagging/english-ewt-test.conllu.gz]
    column: xpos
  italian: {text: tagging/italian-partut.conllu.gz, dictionary: [tagging/italian-partut.conllu.gz], column: xpos}
defaults:
  grammar: tree
  class_lm: null
  align: {preset: hmm}
  search: {pop_limit: 200, stack_size: 100}
  tune: {runs: 3}
systems:
  minimal: {tree_rules: minimal}
  # The thesis pruned its model with `prune: rm-a`. On a corpus this small, the whole model is better on the dev set.
  minimal-markov: {tree_rules: minimal, rule_markov: {order: 3}}
  vertical: {tree_rules: vertical}
  composed: {tree_rules: composed}
  composed-markov: {tree_rules: composed, rule_markov: {order: 3}, baseline: composed}
  hiero: {grammar: hiero, baseline: hiero}
  neural-rerank: {grammar: hiero, neural_lm: {use: rerank}, baseline: hiero}
  neural-decode: {grammar: hiero, neural_lm: {use: decode}, baseline: hiero}
