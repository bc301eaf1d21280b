# The demo, and what runs when no configuration is given. demo/generate.py made its synthetic corpus.
title: The smtflow demo
description: The corpus is synthetic, in two invented languages. The scores say nothing about real text.
source: src
target: trg
data:
  train: {source: demo/train.src, target: demo/train.trg}
  dev: {source: demo/dev.src, target: demo/dev.trg}
  test:
    synthetic: {source: demo/test.src, target: demo/test.trg}
  gold_links: demo/true.links
text: {tokenize: false}
score: {metrics: [bleu, chrf]}
defaults: {search: {distortion_limit: 6}}
systems:
  hmm: {align: {preset: hmm}}
  hmm-l0: {align: {preset: hmm-l0}}
