# Peng, Word Alignment Implementation. A co-occurrence heuristic, Model 1 and the HMM, by AER and time. The paper
# trained on 10,000 pairs of the Canadian Hansards. The gold links here are of the Hansards too, but the rest is news.
#   smtflow run config/simple-aligners.yaml
# The data is downloaded. config/README.md gives its origin and terms of use.
title: Heuristic, Model 1 and HMM aligners, English and French
description: >-
  Peng had 10,000 pairs of the Canadian Hansards. This run has 10,000 English-French news pairs, and gold links for
  447 Hansards pairs.
source: en
target: fr
defaults:
  train_lines: 10447
  align: {symmetrize: intersect}
systems:
  heuristic: {align: {preset: heuristic}}
  ibm1: {align: {preset: ibm1, schedule: "ibm1:10"}}
  hmm: {align: {preset: hmm, schedule: "ibm1:10 hmm:10"}, baseline: ibm1}
  # Controls: a better measure of co-occurrence without EM or positions; as many iterations as the HMM's system has; and
  # a model of absolute positions in the HMM's place.
  likelihood-ratio: {align: {preset: cla, position_weight: 0}}
  ibm1-longer: {align: {preset: ibm1, schedule: "ibm1:20"}, baseline: ibm1}
  ibm2: {align: {preset: ibm1, schedule: "ibm1:10 ibm2:10"}, baseline: ibm1}
claims:
  - text: Model 1 beats the heuristic
    system: ibm1
    measure: aer
    paper: -35
  - text: "Control: it beats linking by the log-likelihood ratio, without EM"
    system: ibm1
    baseline: likelihood-ratio
    measure: aer
    paper: decrease
  - text: The HMM beats Model 1
    system: hmm
    measure: aer
    paper: -8
  - text: "Control: it beats Model 1 with as many iterations"
    system: hmm
    baseline: ibm1-longer
    measure: aer
    paper: decrease
  - text: "Control: it beats Model 2, which knows only absolute positions"
    system: hmm
    baseline: ibm2
    measure: aer
    paper: decrease
data:
  gold_links:
    url: https://raw.githubusercontent.com/neulab/awesome-align/5f150d45bbe51e167daf0a84abebaeb07c3323d1/examples/enfr.gold
    sha256: 0a11b51cba8a92a7608fb00884cb3cf50fe0fcc4e4aa92d70624fd11451c4ddd
  gold_one_based: true
  train:
    - tokenized: true # the pairs with gold links come first
      file:
        url: https://raw.githubusercontent.com/neulab/awesome-align/5f150d45bbe51e167daf0a84abebaeb07c3323d1/examples/enfr.src-tgt
        sha256: 19d56c3de3634ab8420d553df4d9dfd849502b18225f1599382e98a6de9cfc72
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/news-test2008.eng
        sha256: 134e1140848bb0d05e774dbe35b8b69602faf401250c03dbb437bdbe38c37b6f
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/news-test2008.fra
        sha256: e212f59bb002d73a1bfebdcf101a6c51db3ccfd8a3115cc8a18414b6ee2a28f9
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2009.eng
        sha256: 3fc92718e7b994ca0a5dc57e63b68d5c80244a56e5bb1cec11d2e8dd10b3ff3c
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2009.fra
        sha256: 0ca4995d1dff341488287e1f9d4230073a20bc6e43e268ebf5e7b476f526c07d
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2010.eng
        sha256: 1ebece77e333965cbc66fde735a6f17e026b4d6690f4f7fdaba839b7bdadac3b
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2010.fra
        sha256: 131ee7deb0ea517bdd6a85ca5f6f5ca3136c5f76daba426ef4dde3d60b9e66a9
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2011.eng
        sha256: d387569743c0fa9097df4d4e2c1dd9e6ba9ef3cee6e0f473da3204c887dcf8fd
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2011.fra
        sha256: 9631ea545acf4b921add6baba856b03efae9f0de4c330a314091b3f925506c7f
