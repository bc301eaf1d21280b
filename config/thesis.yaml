# Vaswani 2014, Smaller, Faster and Accurate Models for Statistical Machine Translation. Tagging with the ℓ0 prior
# (chapter 3), rule Markov models (chapter 5) and the neural language model (chapter 6). l0.yaml has chapter 4.
#   pip install '.[parser]'
#   smtflow run config/thesis.yaml
# The data is downloaded, and the trees are model-labelled. config/README.md gives their origin and terms of use.
title: Tagging, rule Markov models and a neural language model
description: >-
  Vaswani 2014 had 1.5 million Chinese-English pairs for the rule Markov models. This run has 47,000 English-Japanese
  pairs of the Tanaka Corpus with model-labelled trees. Tagging is on two Universal Dependencies treebanks, with their
  own tags.
source: en
target: ja
text: {tokenize: false, case: lower}
score: {metrics: [bleu, chrf]}
defaults:
  preset: classic
  grammar: tree
  class_lm: null
  align: {preset: hmm}
  search: {pop_limit: 200, stack_size: 100}
systems:
  minimal: {tree_rules: minimal}
  # The thesis pruned its model with `prune: rm-a`. On a corpus this small, the whole model is better on the dev set.
  minimal-markov: {tree_rules: minimal, rule_markov: {order: 3}}
  # A control: the same feature with every context pruned, so that it knows a rule's frequency but not its ancestors.
  minimal-unigram: {tree_rules: minimal, rule_markov: {prune: rm-b, threshold: 1000000}}
  vertical: {tree_rules: vertical}
  composed: {tree_rules: composed}
  composed-markov: {tree_rules: composed, rule_markov: {order: 3}, baseline: composed}
  hiero: {grammar: hiero, baseline: hiero}
  neural-rerank: {grammar: hiero, neural_lm: {use: rerank}, baseline: hiero}
  neural-decode: {grammar: hiero, neural_lm: {use: decode}, baseline: hiero}
  # A control: a second language model that is not neural.
  class-lm: {grammar: hiero, class_lm: {}, baseline: hiero}
claims:
  - text: The ℓ0 prior tags English better
    system: l0
    task: english
    measure: accuracy
    paper: 5.0
  - text: It uses fewer tag bigrams
    system: l0
    task: english
    measure: tag_bigrams
    paper: -30
  - text: It tags Italian better
    system: l0
    task: italian
    measure: accuracy
    paper: 8.5
  - text: "Control: the prior beats variational Bayes on English"
    system: l0
    baseline: vb
    task: english
    measure: accuracy
    paper: increase
  - text: "Control: it beats EM with ten restarts on English"
    system: l0
    baseline: restarts
    task: english
    measure: accuracy
    paper: increase
  - text: "Control: it beats variational Bayes on Italian"
    system: l0
    baseline: vb
    task: italian
    measure: accuracy
    paper: increase
  - text: "Control: it beats EM with ten restarts on Italian"
    system: l0
    baseline: restarts
    task: italian
    measure: accuracy
    paper: increase
  - text: A rule Markov model helps minimal rules
    system: minimal-markov
    measure: bleu
    paper: 2.3
  - text: "Control: it beats the same model without ancestors"
    system: minimal-markov
    baseline: minimal-unigram
    measure: bleu
    paper: increase
  - text: It matches vertically composed rules
    system: minimal-markov
    baseline: vertical
    measure: bleu
    paper: match
  - text: Composed rules beat minimal ones
    system: composed
    measure: bleu
    paper: 3.3
  - text: The model also helps composed rules
    system: composed-markov
    measure: bleu
    paper: 0.5
  - text: A neural LM helps by reranking Hiero's 1,000 best
    system: neural-rerank
    measure: bleu
    paper: [0.0, 0.5]
  - text: It helps inside Hiero's search
    system: neural-decode
    measure: bleu
    paper: [0.0, 1.1]
  - text: "Control: there it beats a language model of word classes"
    system: neural-decode
    baseline: class-lm
    measure: bleu
    paper: increase
data:
  train:
    source:
      path: tanaka/train.en.gz
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/train.en
      sha256: 148b05dcd28638fe20ee84f2b1127001c80982be352007dda241fb759adadc76
    target:
      path: tanaka/train.ja.gz
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/train.ja
      sha256: fc81a1434349ec98a449d7ae9cd2530057f689637684ecfed3501ea6a8a07ecc
  dev:
    source:
      path: tanaka/dev.en
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/dev.en
      sha256: 04a2673449770657fd5e3b963cb856be3130923212b6db8ac7eaeef18f06c041
    target:
      path: tanaka/dev.ja
      url: https://raw.githubusercontent.com/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/dev.ja
      sha256: cd534f56b8639dc130f86a365e5ec0aa70042000bdd740a622fbbf8b6be4acca
  split: {test: 3000} # the corpus's own test set has 500 sentences, 60 of which are in its training text
  treebank:
    - &ewt-dev
      path: tagging/english-ewt-dev.conllu.gz
      url: https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb/en_ewt-ud-dev.conllu
      sha256: 531a54ff90d6ab12201c5a50c3e78e6ddac4de69abc4bce5d275d3cd29efe2b6
    - &ewt-test
      path: tagging/english-ewt-test.conllu.gz
      url: https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb/en_ewt-ud-test.conllu
      sha256: e266e515a0a7547657ed3d90d9ba46487d6bd251f27ad4269d4e8a427c8555cd
tagging:
  english:
    text: *ewt-test
    dictionary: [*ewt-dev, *ewt-test]
    column: xpos
    controls: &controls
      vb: {variational_bayes: 0.01} # the best pseudocount from 0.0001 to 1 on EWT's dev file
      restarts: {restarts: 10}
  italian:
    text: &partut
      path: tagging/italian-partut.conllu.gz
      url: https://raw.githubusercontent.com/UniversalDependencies/UD_Italian-ParTUT/5fcc2b37885c8609f2301358f55b18a62f90242b/it_partut-ud-train.conllu
      sha256: 576ecef59bedbd740c6c8744af25726d5d279afac3555fa6a37c50ec7db1324d
    dictionary: [*partut]
    column: xpos
    controls: *controls
