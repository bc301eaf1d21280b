# What helps low-resource SMT? Each system makes one change to a baseline of 3,098 English-Hausa pairs.
#   smtflow run config/low-resource-methods.yaml
# The data is downloaded. config/README.md gives its origin and terms of use, and docs/low-resource.md walks through this.
title: What helps low-resource SMT?
description: >-
  English to Hausa news, from MAFAND-MT's 3,098 training pairs. 4,459 further Hausa sentences, mostly of another domain,
  are used as monolingual text, with back-translations, and with their real English.
source: en
target: ha
data:
  train:
    - name: mafand
      source:
        url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/train.en
        sha256: 1ba52ed24a0292a6a81dfc4ccc7fb409762981eb6b42d75ff0808c5b6a726bc1
      target:
        url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/train.hau
        sha256: 6749e5c27ba5685af793284e0c18571a3f75e3c25d0b3746ee4497527520683d
    - name: more
      source:
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-hau/newstest2021.eng
        sha256: f5d378841316c5d7c8ae160d4a9b4edaa3768922c476805b3d96ce9ab1f3eaeb
      target: &more-hausa
        url: https://raw.githubusercontent.com/Helsinki-NLP/OPUS-MT-testsets/ac0f19c0be3cb4e0d9450fcb2d7a9847c4bdd180/testsets/eng-hau/newstest2021.hau
        sha256: a53ffc728bb14b36931da3b6057705c77846f8ba599db77b35792440026ba7b7
  dev:
    source:
      url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/dev.en
      sha256: 6dcc2b92a9aa7c06fbd69a6f925f9717516f5f8bb93a48738b0322f06797b6ee
    target:
      url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/dev.hau
      sha256: 62afaee1d1f955289089f909f5f4c5e806ab346eb8b2927d8e8b0894d157c5e5
  test:
    mafand:
      source:
        url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/test.en
        sha256: c824cb0a241e903f4e783b0cc88c1396e63c152e9c802e1da959589730779ead
      target:
        url: https://raw.githubusercontent.com/masakhane-io/lafand-mt/d441f8b063d63e95eafb72e84317359e27abf95e/data/text_files/en-hau/test.hau
        sha256: e1f71b7790cbe0360d7b551d422e9df0757cb5effe9f22c8d50481db665ef81c
score: {metrics: [bleu, chrf]}
defaults:
  corpora: [mafand]
  # A narrow search and short tuning keep the run to minutes. For a paper, tune for longer and several times.
  search: {distortion_limit: 6, pop_limit: 100}
  tune: {method: mira, rounds: 4, nbest: 50}
systems:
  baseline: {}
  truecased: {text: {case: truecase}}
  subwords: {text: {subwords: {size: 4000}}}
  monolingual: {data: {monolingual: {target: *more-hausa}}}
  # Its language models are those of `monolingual`, so the difference is that of the synthetic pairs alone.
  back-translated: {back_translate: {text: *more-hausa}, baseline: monolingual}
  joined: {corpora: [mafand, more]}
