# Chen and Federico, Improving Phrase-Based Statistical Translation through Combination of Word Alignments:
# phrase pairs from IBM models, from competitive linking (CLA), and from both.
#   smtflow run config/combined-alignments.yaml --data FOLDER -o run
# config/README.md says what FOLDER holds. For the paper's licensed travel-phrase corpus, BTEC, change the languages and
# the paths, and list all references of its dev and test sets under `target`.
title: Combined alignments, Japanese to English
source: ja
target: en
data:
  train: {source: tanaka/train.ja.gz, target: tanaka/train.en.gz}
  dev: {source: tanaka/dev.ja, target: tanaka/dev.en}
  test:
    tanaka: {source: tanaka/test.ja, target: tanaka/test.en}
text: {tokenize: false}
score: {metrics: [bleu, nist]}
defaults:
  train_lines: 20000
  extract: {max_phrase_length: 8, extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 200}
  tune: {runs: 3}
systems:
  intersection: {align: &expanded {preset: giza, symmetrize: intersect-expand}}
  union: {align: {preset: giza, symmetrize: union}}
  cla: {align: {preset: cla}}
  joined: {align: [*expanded, {preset: cla}]}
  # The learning curve.
  curve: {align: *expanded, baseline: curve, sweep: &sizes {train_lines: [5000, 20000, 50000]}}
  curve-joined: {align: [*expanded, {preset: cla}], baseline: curve, sweep: *sizes}
