# Peng, Word Alignment Implementation: a co-occurrence heuristic, Model 1 and the HMM, by AER and time.
#   smtflow run config/simple-aligners.yaml --data FOLDER -o run
# config/README.md says what FOLDER holds. The paper used 10,000 pairs of the same Hansards. For other text, change the
# languages and the paths, and put the sentences that have gold links first in `train`.
title: Heuristic, Model 1 and HMM aligners, French and English
source: fr
target: en
data:
  train: {source: hansards/train.fr.gz, target: hansards/train.en.gz}
  gold_links: hansards/gold.txt
text: {tokenize: false}
defaults:
  train_lines: 10447
  align: {symmetrize: intersect}
systems:
  heuristic: {align: {preset: heuristic}}
  ibm1: {align: {preset: ibm1, schedule: "ibm1:10"}}
  hmm: {align: {preset: hmm, schedule: "ibm1:10 hmm:10"}, baseline: ibm1}
