# Chen and Federico, Improving Phrase-Based Statistical Translation through Combination of Word Alignments. Phrase
# pairs from IBM models, from competitive linking (CLA), and from both.
#   smtflow run config/combined-alignments.yaml
# The data is downloaded. config/README.md gives its origin and terms of use.
title: Combined alignments, Japanese to English
description: >-
  Chen and Federico had 20,000 pairs of travel phrases for each of four languages, and 16 references. This run has
  20,000 Japanese-English pairs of the Tanaka Corpus and one reference, and uses Moses's features and reordering
  limit. The baseline is the intersection with expansion.
source: ja
target: en
text: {tokenize: false}
score: {metrics: [bleu, nist]}
defaults:
  preset: classic
  train_lines: 20000
  extract: {max_phrase_length: 8, extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 200}
systems:
  intersection: {align: &expanded {preset: giza, symmetrize: intersect-expand}}
  union: {align: {preset: giza, symmetrize: union}}
  cla: {align: {preset: cla}}
  joined: {align: [*expanded, {preset: cla}]}
  # Not in the paper: the same IBM models with fewer links.
  refined: {align: {preset: giza, symmetrize: refined}}
  unexpanded: {align: &unexpanded {preset: giza, symmetrize: intersect}}
  # Controls: another second alignment in the place of competitive linking.
  joined-hmm: {align: [*expanded, {preset: hmm}]}
  joined-unexpanded: {align: [*expanded, *unexpanded]}
claims:
  - text: The union gives a lower BLEU
    system: union
    measure: bleu
    paper: [-4.1, -0.8]
  - text: Competitive linking gives a lower BLEU
    system: cla
    measure: bleu
    paper: [-1.9, -0.6]
  - text: It is lower than with the refined expansion
    system: cla
    baseline: refined
    measure: bleu
    paper: [-1.9, -0.6]
  - text: It is lower than with no expansion
    system: cla
    baseline: unexpanded
    measure: bleu
    paper: [-1.9, -0.6]
  - text: Joining both sets of phrase pairs raises BLEU
    system: joined
    measure: bleu
    paper: [0.7, 1.2]
  - text: Joining raises NIST
    system: joined
    measure: nist
    paper: [0.01, 0.27]
  - text: "Control: it beats joining with the HMM's links"
    system: joined
    baseline: joined-hmm
    measure: bleu
    paper: increase
  - text: "Control: it beats joining with the unexpanded intersection"
    system: joined
    baseline: joined-unexpanded
    measure: bleu
    paper: increase
data:
  train:
    source:
      path: tanaka/train.ja.gz
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/train.ja
      sha256: fc81a1434349ec98a449d7ae9cd2530057f689637684ecfed3501ea6a8a07ecc
    target:
      path: tanaka/train.en.gz
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/train.en
      sha256: 148b05dcd28638fe20ee84f2b1127001c80982be352007dda241fb759adadc76
  dev:
    source:
      path: tanaka/dev.ja
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/dev.ja
      sha256: cd534f56b8639dc130f86a365e5ec0aa70042000bdd740a622fbbf8b6be4acca
    target:
      path: tanaka/dev.en
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/dev.en
      sha256: 04a2673449770657fd5e3b963cb856be3130923212b6db8ac7eaeef18f06c041
  split: {test: 3000} # the corpus's own test set has 500 sentences, some of which are in its training text
