# Vaswani, Huang and Chiang 2012, Smaller Alignment Models for Better Translations: Model 4 with and without the ℓ0 prior.
#   smtflow run config/l0.yaml --data FOLDER -o run
# config/README.md says what FOLDER holds. For the paper's licensed Chinese-English and Arabic-English corpora, change the
# languages and the paths, put the sentences that have gold links first in `train`, and remove `train_lines`.
title: The ℓ0 prior, French to English
source: fr
target: en
data:
  train: {source: hansards/train.fr.gz, target: hansards/train.en.gz}
  dev: {source: hansards/dev.fr, target: hansards/dev.en}
  test:
    hansards: {source: hansards/test.fr, target: hansards/test.en}
  gold_links: hansards/gold.txt
text: {tokenize: false}
score: {metrics: [bleu, chrf]}
defaults:
  train_lines: 10447
  grammar: hiero
  extract: {extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 100}
  tune: {runs: 3}
systems:
  ibm4: {align: {preset: ibm4}}
  # α and β are chosen for each direction, on half of the gold links.
  ibm4-l0: {align: {preset: ibm4-l0}, l0_grid: {}}
  # α = 10 and β = 0.05, the paper's choice where there are no gold links.
  ibm4-l0-untuned: {align: {preset: ibm4-l0}, translate: false}
