# Songyot and Chiang 2014, Improving Word Alignment using Word Similarity. Model 4 with and without word similarity,
# on the whole bitext and on an eighth of it, beside a control whose neighbours are shuffled.
#   smtflow run config/word-similarity.yaml
# It needs the extra `encoder`. The data is downloaded. config/README.md gives its origin and terms of use.
title: Word similarity, Chinese to English
description: >-
  Songyot and Chiang 2014 had Chinese and Arabic, and learnt similar words from over 300 million words of each language.
  This run has about 20,000 Chinese-English news pairs, and under two million words of each language. The control has
  the encoder's neighbours, shuffled among words of like frequency, so what it gains is smoothing.
source: zh
target: en
score: {metrics: [bleu, meteor]}
defaults:
  preset: classic
  grammar: hiero
  extract: {extra_scores: false}
  unknown_words: copy
  class_lm: null
  search: {pop_limit: 50}
  tune: {rounds: 4} # with `runs: 3`, the test of BLEU would allow for the chance in tuning
  align: {preset: ibm4, schedule: "ibm1:5 ibm2:5 hmm:5 ibm3:5 ibm4:5", symmetrize: grow-diag-final-and}
systems:
  eighth: {train_lines: 2600}
  eighth-encoder: {train_lines: 2600, align: {similarity: {encoder: true}}}
  eighth-control: {train_lines: 2600, align: {similarity: {encoder: true, shuffle: true}}}
  # The other systems are only aligned. With `bayes`, the model and the network are the paper's.
  eighth-paper: {train_lines: 2600, translate: false, align: {similarity: {bayes: false}}}
  eighth-network: {train_lines: 2600, translate: false, align: {similarity: {neighbours: {method: network}}}}
  eighth-counts: {train_lines: 2600, translate: false, align: {similarity: true}}
  # On the whole bitext a shorter schedule saves time.
  whole: &whole {translate: false, baseline: whole, align: &short {schedule: "ibm1:5 hmm:5 ibm4:3"}}
  whole-encoder: {<<: *whole, align: {<<: *short, similarity: {encoder: true}}}
  whole-control: {<<: *whole, align: {<<: *short, similarity: {encoder: true, shuffle: true}}}
  whole-paper: {<<: *whole, align: {<<: *short, similarity: {bayes: false}}}
claims:
  - text: The paper's model and network raise F1 on the whole bitext
    system: whole-paper
    measure: f1
    paper: [3.4, 8.7]
  - text: The encoder's neighbours raise F1 on the whole bitext
    system: whole-encoder
    measure: f1
    paper: [3.4, 8.7]
  - text: They beat shuffled ones on the whole bitext
    system: whole-encoder
    baseline: whole-control
    measure: f1
    paper: [3.4, 8.7]
  - text: The paper's model and network raise F1 on an eighth
    system: eighth-paper
    measure: f1
    paper: [3.4, 8.7]
  - text: With learnt trust, the network's neighbours beat shuffled ones on an eighth
    system: eighth-network
    baseline: eighth-control
    measure: f1
    paper: [3.4, 8.7]
  - text: The encoder's neighbours raise F1 on an eighth
    system: eighth-encoder
    measure: f1
    paper: [3.4, 8.7]
  - text: They beat shuffled ones on an eighth
    system: eighth-encoder
    baseline: eighth-control
    measure: f1
    paper: [3.4, 8.7]
  - text: So do neighbours from counts
    system: eighth-counts
    baseline: eighth-control
    measure: f1
    paper: [3.4, 8.7]
  - text: The encoder's neighbours beat shuffled ones on words that are seen once
    system: whole-encoder
    baseline: whole-control
    measure: f1
    word_frequency: 1
    paper: increase
  - text: They raise BLEU on an eighth
    system: eighth-encoder
    measure: bleu
    paper: [0.8, 1.3]
  - text: They beat shuffled ones in BLEU on an eighth
    system: eighth-encoder
    baseline: eighth-control
    measure: bleu
    paper: [0.8, 1.3]
  - text: They raise METEOR on an eighth
    system: eighth-encoder
    measure: meteor
    paper: [0.8, 1.2]
  - text: They beat shuffled ones in METEOR on an eighth
    system: eighth-encoder
    baseline: eighth-control
    measure: meteor
    paper: [0.8, 1.2]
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
  monolingual: # No newstest2017 is among these, since each shares English lines with the test set.
    lm: false
    source:
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/helsinki_nlp/tatoeba/testsets/eng-zho/tatoeba-test-v2021-08-07.zho
        sha256: af2b796d041e916ced5191392bf20ecbeac71e918613079680da1f7646561fd4
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt21-news-systems/txt/references/newstest2021.en-zh.ref.B.zh
        sha256: 4fbcd614a12ed564b471cf34547ba325f2a2cca83c18d45a1d6abbe48cbe568a
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/references/generaltest2022.en-zh.ref.B.zh
        sha256: 8b1bdb377b78675405fe905facd1e21ab4869e48513753927d9ef12fe909030d
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-zho/newstestB2020.zho
        sha256: c217423053336f640dea12ab07b8c8f9ca309501e4c7a56736a3a024e98cf27e
    target:
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/references/generaltest2022.de-en.ref.A.en
        sha256: c1125ea38eeaad508fa5e4eec6d6d8a89b72412cf187229e2b6367737248ca72
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/datasets/statmt/wmt22-news-systems/txt/references/generaltest2022.ru-en.ref.A.en
        sha256: 7a7d4bd5642d68fe4de78262abf85f3ee484504dd80677d178ad0da99f217b3c
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/news-test2008.eng
        sha256: 134e1140848bb0d05e774dbe35b8b69602faf401250c03dbb437bdbe38c37b6f
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2009.eng
        sha256: c74a4862decfe87f88fb10eacdcb6ac972a648f0dd6deeb25ac2dbc6128dc0b6
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2010.eng
        sha256: 1ebece77e333965cbc66fde735a6f17e026b4d6690f4f7fdaba839b7bdadac3b
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2011.eng
        sha256: d387569743c0fa9097df4d4e2c1dd9e6ba9ef3cee6e0f473da3204c887dcf8fd
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2012.eng
        sha256: f9e51f85c4948033fc7d77ef427f4d88908a8dd3f778970f62d0baafac3ff97e
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2013.eng
        sha256: ace268a1d9724ca76f6d8e5c720ffdc08f01bdce45630ed8b269dc7918e1c16e
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2014.eng
        sha256: f1d280ee4b7aa85f75829cf321e75f2a80bdeb91afb16be0f5d0a099ef539781
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2015.eng
        sha256: 12b7f7f87ca7242190c1535aa2012b3a36c76499506c09d4cd112c23dec383e9
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/ces-eng/newstest2016.eng
        sha256: bf7e8f5b0bfb29c96f78d1588eb7671a08c82e538a8eec9c0c644f4a08a254b0
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/deu-eng/newstest2019.eng
        sha256: 95152920451528b9e167d42def3fd7d0ea0d9a4f12e88bdf63b4adba4975cb1d
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/deu-eng/newstest2020.eng
        sha256: 39ed144d204c675097e5a53514c89549fbe4d753520d96c4c513b8b9920e89a9
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/deu-eng/newstestB2020.eng
        sha256: 5975e3a7fb7787d13bb236f508debc7e8bbe60b3ae20f9572f24b6794d7e8e1b
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/fin-eng/newstest2019.eng
        sha256: c6a21f5dfa3e015922f1c61a40069cad3b0ae62f90ef51e1bd649ce9dc29dbcb
      - url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/rus-eng/newstest2019.eng
        sha256: f2076ce0a8b98097df4aa9d2a6aacc90380d31029a0da285956db8dd7da20c58
