# The alignment results of l0.yaml on a second language pair, with α and β tuned as in the paper. The corpus is small
# because each of the grid's 48 points trains Model 4 in both directions.
#   smtflow run config/l0-french.yaml
# The data is downloaded. config/README.md gives its origin and terms of use.
title: The ℓ0 prior with tuned α and β, English and French
description: >-
  This run has 2,500 English-French pairs, of which 447 are from the Canadian Hansards and have gold links. Each
  direction's α and β are chosen from the paper's grid on half of those, and all systems are scored on the other half.
source: en
target: fr
systems:
  ibm4: {align: {preset: ibm4}}
  untuned: {align: {preset: ibm4-l0}}
  tuned: {align: {preset: ibm4-l0}, l0_grid: {}}
  # Controls: other priors in the same iterations.
  add-n:
    align: {preset: ibm4, schedule: "ibm1:1 ibm1-add:4 hmm-add:5 ibm4:10"}
    sweep: {align.pseudocount: [0.001, 0.01, 0.1]}
  vb:
    align: {preset: ibm4, schedule: "ibm1:1 ibm1-vb:4 hmm-vb:5 ibm4:10"}
    sweep: {align.pseudocount: [0.01, 0.1, 1]}
claims:
  - text: The prior raises alignment F1
    system: tuned
    measure: f1
    paper: [3.3, 6.7]
  - text: It leaves fewer distinct word translations
    system: tuned
    measure: word_translations
    paper: [-47, -29]
  - text: It lowers the fertility of words seen once
    system: tuned
    measure: singleton_fertility
    paper: [-64, -47]
  - text: Tuning beats α = 10 and β = 0.05
    system: tuned
    baseline: untuned
    measure: f1
    paper: increase
  - text: "Control: the tuned prior beats the best add-n smoothing"
    system: tuned
    baseline: add-n-pseudocount-0.01
    measure: f1
    paper: increase
  - text: "Control: it beats the best variational Bayes"
    system: tuned
    baseline: vb-pseudocount-0.1
    measure: f1
    paper: increase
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
