# Vaswani, Huang and Chiang 2012, Smaller Alignment Models for Better Translations: Unsupervised Word Alignment with
# the ℓ0-norm. Model 4 with and without the ℓ0 prior, judged by its links and by a Hiero system.
#   smtflow run config/l0.yaml
# The data is downloaded. config/README.md gives its origin and terms of use.
title: The ℓ0 prior, Chinese to English
description: >-
  Vaswani, Huang and Chiang 2012 had millions of words of Chinese, Arabic, Urdu and Czech. This run has about 20,000
  Chinese-English news pairs. It has gold links for 450 pairs, and the prior has α = 10 and β = 0.05.
source: zh
target: en
score: {metrics: [bleu, chrf]}
defaults:
  preset: classic
  grammar: hiero
  extract: {extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 100}
  tune: {rounds: 5}
systems:
  ibm4: {align: {preset: ibm4}}
  # α = 10 and β = 0.05, the paper's choice where there are no gold links. Add `l0_grid: {}` to choose them on half of
  # the gold links as it otherwise did; each of that grid's 48 points costs over a minute of CPU time.
  ibm4-l0: {align: {preset: ibm4-l0}}
  # Controls: other priors in the same iterations. Their pseudocounts are the best of l0-french.yaml, divided by about
  # as much as the vocabulary is larger here.
  add-n: {align: {preset: ibm4, schedule: "ibm1:1 ibm1-add:4 hmm-add:5 ibm4:10", pseudocount: 0.003}}
  vb: {align: {preset: ibm4, schedule: "ibm1:1 ibm1-vb:4 hmm-vb:5 ibm4:10", pseudocount: 0.03}, translate: false}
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
  - text: It raises BLEU
    system: ibm4-l0
    measure: bleu
    paper: [0.4, 1.4]
  - text: "Control: its F1 beats that of add-n smoothing"
    system: ibm4-l0
    baseline: add-n
    measure: f1
    paper: increase
  - text: "Control: its F1 beats that of variational Bayes"
    system: ibm4-l0
    baseline: vb
    measure: f1
    paper: increase
  - text: "Control: its BLEU beats that of add-n smoothing"
    system: ibm4-l0
    baseline: add-n
    measure: bleu
    paper: increase
data:
  gold_links:
    url: https://raw.githubusercontent.com/neulab/awesome-align/5f150d45bbe51e167daf0a84abebaeb07c3323d1/examples/zhen.gold
    sha256: 39e4de909481013653a9bf2b3b0520d9b75c728eff4ff769bd8d11f9cc703a5d
  gold_one_based: true
  split: {dev: 500}
  test:
    newstest2017:
      source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2017.zho
        sha256: cdb2e71249ad0f39796d13e16723f6d2c4f71c6f3724806e1f46e7810f7355c0
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2017.eng
        sha256: 58c844d4e3c0baf7dd9b470868aa0f88ba3951a74be2fe98f7e11e19df622351
  train:
    - tokenized: true # the pairs with gold links come first
      file:
        url: https://raw.githubusercontent.com/neulab/awesome-align/5f150d45bbe51e167daf0a84abebaeb07c3323d1/examples/zhen.src-tgt
        sha256: 2a35fb66ad1631587cd00fbd11255dd9a8f4c11413b90aaa10f20d7f1a1cd9a9
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2018.zho
        sha256: e0eec6040f78169cc9ec9d4a2fa88fbb295be987a0bcb2370bf3f3068c80d5fd
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2018.eng
        sha256: 70fbc6b34f64aff7ece36343d05596d52733ac64339d4b04a6ce24382520b275
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2020.zho
        sha256: 1685b0bf076ca8f012b0729ac9b74ec626d6e4941dbc598da9ea1797d5e56ec8
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2020.eng
        sha256: 622f9c4777743ac05bb8da8123134ec07d590486307e8b4affa22525cbb0ba17
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/newstest2019.zho
        sha256: 2d959e3c6ab3cfab2b8974ad739da45366fae157f24299d3b901c6869960c65b
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/newstest2019.eng
        sha256: 3a62f94f5c42a395d4452ec890ca45afc75866b5b4b1d493429433cfe8469fe9
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/newstest2020.zho
        sha256: 251d68b38abaa608e3fc6b933c93b1969bb19db22f7a16be25718be72c80d4ff
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/newstest2020.eng
        sha256: 1a21e5c163df57b7755e28d32211c1f74b7e4eeb1768340dc49a206574a6481f
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2019.zho
        sha256: 394db8239f1bd88d979293c8ce36573a2aaf6b21d5aa25771020f2c865590ffe
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/zho-eng/newstest2019.eng
        sha256: 8c8ffef4353bf24a685208e8f3d2aa1597ea3b66e6e614d84c850a87303d3900
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt21-news-systems/txt/sources/newstest2021.zh-en.src.zh
        sha256: 9b0f5618d7c88904cd15b751dbb57cbbde8eefb54555456b6b5205a4b2ccfe20
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt21-news-systems/txt/references/newstest2021.zh-en.ref.A.en
        sha256: 4eee78956e540546f45af6fdf47e1c74f44f88e1b87a785fb2033f253bdafdb0
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt21-news-systems/txt/references/newstest2021.en-zh.ref.A.zh
        sha256: 5dae3084b580517497e80b80b84fa2b59333e3fef82fd931ccdfa68087e30838
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt21-news-systems/txt/sources/newstest2021.en-zh.src.en
        sha256: 18eb713c29a313c4cd791dede5c7c3395b90ababc2773cf15062e4094c8dd8fd
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/sources/generaltest2022.zh-en.src.zh
        sha256: cd97ff7b65974ef6637f07d3de0b5d8ec8c2978ae7073ae6e92f66c6aa223c09
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/references/generaltest2022.zh-en.ref.A.en
        sha256: ae4830781cf59d46cc7fd1c39620742b0711d8d8535558bd751019ad85c0e3d7
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/references/generaltest2022.en-zh.ref.A.zh
        sha256: 34c6ad879b2f0c42d696baea3348a1e83f00229f4591f9832dc8629fe87835f9
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/sources/generaltest2022.en-zh.src.en
        sha256: daaa48521733fcc78ad7ad07edc4ac9c33eb8682fe55bd98096f01175834b872
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/facebook/flores/flores200_dataset/devtest/zho_Hans.devtest
        sha256: b30158b1b76f7cee08530d8127a9769f4512597c7eefe97ae1ccf630d5b6e7fd
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/facebook/flores/flores200_dataset/devtest/eng_Latn.devtest
        sha256: 612e9fbe87997617c0fa8fa8929654a4f49b728d96738112c2b86ef6a1d78d88
    - source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/tico19-test.zho
        sha256: 1a1e6ec6c9af576d96ac1b1ee2736a5a547ff886c19dfc4aa91f3b7bbcb6437c
      target:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/tico19-test.eng
        sha256: d26d42b38d0c1c05f33834651eea4b884bf2da447f45c7ead8a6dbfea8ae30de
