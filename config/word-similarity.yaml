# Songyot and Chiang 2014, Improving Word Alignment using Word Similarity: Model 4 with and without it.
#   smtflow run config/word-similarity.yaml --data FOLDER -o run
# config/README.md says what FOLDER holds. The bitext is the first 10,447 pairs, and all of `train` serves as monolingual
# text. For the paper's licensed Chinese-English and Arabic-English corpora, change the languages, the paths and
# `train_lines`, put the sentences that have gold links first in `train`, and name Gigaword under `data.monolingual`.
title: Word similarity, French to English
source: fr
target: en
data:
  train: {source: hansards/train.fr.gz, target: hansards/train.en.gz}
  dev: {source: hansards/dev.fr, target: hansards/dev.en}
  test:
    hansards: {source: hansards/test.fr, target: hansards/test.en}
  gold_links: hansards/gold.txt
text: {tokenize: false}
score: {metrics: [bleu, meteor]}
defaults:
  align: {preset: ibm4, schedule: "ibm1:5 ibm2:5 hmm:5 ibm3:5 ibm4:5", symmetrize: grow-diag-final-and}
  train_lines: 10447
  grammar: hiero
  extract: {extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 100}
  tune: {runs: 3}
systems:
  whole: {}
  whole-similarity: {align: {similarity: true}}
  eighth: {train_lines: 1306, baseline: eighth}
  eighth-similarity: {train_lines: 1306, align: {similarity: true}, baseline: eighth}
  similarity: {translate: false, sweep: {align.similarity.alpha: [0, 10, 20, 40, 80, 160]}}
