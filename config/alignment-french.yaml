# The alignment results of l0.yaml and word-similarity.yaml on a second language pair, without translating.
#   smtflow run config/alignment-french.yaml
# The data is downloaded. config/README.md gives its origin and terms of use.
title: The ℓ0 prior and word similarity, English and French
description: >-
  The same two papers on about 17,000 English-French news pairs, with gold links for 447 pairs of the Canadian
  Hansards. The prior has α = 10 and β = 0.05.
source: en
target: fr
systems:
  ibm4: {align: {preset: ibm4}}
  ibm4-l0: {align: {preset: ibm4-l0}}
  models-1-to-4:
    align: &models {preset: ibm4, schedule: "ibm1:5 ibm2:5 hmm:5 ibm3:5 ibm4:5", symmetrize: grow-diag-final-and}
    baseline: models-1-to-4
  similarity: {align: {<<: *models, similarity: true}, baseline: models-1-to-4}
claims:
  - text: The prior raises alignment F1
    system: ibm4-l0
    measure: f1
    paper: [3.3, 6.7]
  - text: It leaves fewer distinct word translations
    system: ibm4-l0
    measure: word_translations
    paper: [-47, -29]
  - text: It lowers the fertility of words seen once
    system: ibm4-l0
    measure: singleton_fertility
    paper: [-64, -47]
  - text: Similarity raises F1
    system: similarity
    measure: f1
    paper: [3.4, 8.7]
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
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2012.eng
        sha256: f9e51f85c4948033fc7d77ef427f4d88908a8dd3f778970f62d0baafac3ff97e
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2012.fra
        sha256: 29aa5aff172127f6adf5625cc2f8e44f579d524700e84f1ec0eb14f4f19719e4
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2013.eng
        sha256: ace268a1d9724ca76f6d8e5c720ffdc08f01bdce45630ed8b269dc7918e1c16e
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-fra/newstest2013.fra
        sha256: 909b63be5df3eb8c13e1d5967bf3f0adfdb9f6ed5e638c5bffff563ee2ff7f41
