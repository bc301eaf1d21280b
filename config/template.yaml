# An smtflow experiment. Name your languages and files, then:  smtflow run config.yaml -o run
# Paths are relative to this file. Text has one sentence a line, and may be compressed.
source: de                 # the language translated from
target: en

data:
  train: {source: train.de, target: train.en}    # or one file: `train: pairs.tsv`, TMX or `source ||| target` lines
  dev: {source: dev.de, target: dev.en}          # about 1,000 pairs to tune on
  test:                                          # without dev and test, the run stops after alignment
    test: {source: test.de, target: test.en}     # several references: `target: [ref0.en, ref1.en]`
  # gold_links: gold.txt                         # true links for the first lines of train, which must be tokenized
  # monolingual: {target: more.en}               # more text for the language model

text:
  tokenize: true           # false if the text is already tokenized
  case: lower              # or truecase, or keep
  # encoding: cp1252       # if it isn't UTF-8

defaults:                  # what every system starts from
  grammar: phrase          # or hiero
  # tune: {runs: 3}        # tuning is noisy: use three runs before you believe a small difference

systems:                   # the first is the baseline
  baseline: {align: {preset: giza}}              # as GIZA++ aligns
  default: {}                                    # smtflow's own aligner
  # best: {preset: best}                         # more models: slower, and not reliably better on a small corpus
  # curve: {sweep: {train_lines: [1000, 10000]}}
