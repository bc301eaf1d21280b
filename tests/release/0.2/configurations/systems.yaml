# Each setting of an experiment and of a system that needs no optional package.
source: fi
target: en
title: Every setting
description: Planned, and never run.
output: planned
data_folder: .
data:
  train: {source: train.src, target: train.trg, source_trees: ../text/train.trees}
  dev: {source: {path: dev.src}, target: [dev.trg, dev.trg], source_trees: ../text/dev.trees}
  test:
    synthetic: {source: test.src, target: test.trg, source_trees: ../text/test.trees}
  gold_links: gold.links
  gold_one_based: false
  gold_swapped: false
  monolingual: {source: train.src, target: train.trg}
text: {tokenize: true, segmenter: none, case: truecase, normalize: false, encoding: utf-8, protect: ['E-\w+']}
moses: ./moses
memory_mb: 200
shards: 2
cluster: {max_memory_mb: 4000, max_minutes: 60}
score: {metrics: [bleu, chrf, chrf++, ter, nist, meteor], resamples: 200, seed: 2, tokenizer: intl, wordnet: .}
defaults:
  lm: {order: 3, prune: [0, 0, 1]}
systems:
  default: {}
  best: {preset: best}
  classic: {preset: classic, train_lines: 100, aligner_lines: 50, baseline: best}
  joint:
    align:
      preset: default
      method: joint
      schedule: "ibm1:1 hmm:2"
      symmetrize: posterior
      threshold: 0.3
      link_classifier: false
      dictionary: ../text/words.tsv
      hmm: {null_probability: 0.2, smoothing: 0.2}
      max_length: 80
      similarity:
        k: 5
        alpha: 20
        sides: source
        bayes: false
        neighbours:
          combine: mixture
          window: 3
          network: {vocabulary: 500, embedding: 8, hidden: [16, 16], epochs: 2, seed: 2}
  similar: {align: {preset: hmm, similarity: true}, translate: false}
  sparse:
    align:
      preset: ibm4-l0
      l0: {alpha: 25, beta: 0.1, solver: gradient}
      reverse_l0: {alpha: 50, beta: 0.01, solver: tangent}
      fertility: {p0: null, smoothing: 8, jump_smoothing: 0.2, cutoff: 0.01}
      word_classes: 5
    l0_grid: {alphas: [10, 50], betas: [0.05]}
  joined: {align: [{preset: cla, position_weight: 8}, {preset: heuristic}, {preset: giza}, {preset: ibm4}, {preset: ibm1}]}
  command: {align: {command: "./moses {source} {target} {forward} {reverse} {threads}", depends: [moses], symmetrize: intersect}}
  command-links: {align: {command: "./moses {bitext} > {links}"}}
  links: {align: {links: ../text/train.links}}
  others: {translations: {synthetic: test.trg}}
  others-runs: {translations: {synthetic: [test.trg, test.src]}}
  swept: {align: {preset: hmm-l0}, sweep: {align.l0.alpha: [10, 50], lm.order: [3, 4]}}
  phrases:
    grammar: phrase
    extract: {smoothing: kneser-ney, extra_scores: false, max_phrase_length: 4, reordering: none, min_count: 2, max_rules_per_source: 10}
    class_lm: {order: 4, prune: [0, 1], classes: 10}
    neural_lm: {use: rerank, order: 3, network: {vocabulary: 500, embedding: 8, hidden: [16, 16], epochs: 2, seed: 2}}
    osm: {order: 4, prune: [0]}
    word_order: {window: 6, max_words: 1000}
    joint_model: {order: 3, window: 2, network: {vocabulary: 500, embedding: 8, hidden: [16, 16], epochs: 2, seed: 2}}
    deletion_below: 2
    unknown_words: copy
    search:
      algorithm: stack
      stack_size: 50
      pop_limit: 100
      beam_threshold: 0.001
      table_limit: 5
      drop_unknown: true
      distortion_limit: -1
      max_phrase_length: 4
      max_vacancies: 3
      max_vacancy_distance: 5
      extra_features: [jumps, fertility, untranslated]
    tune: {method: expected, metric: chrf, length: dev, average: 2, runs: 2, seed: 3, rounds: 2, min_gain: 0.5, nbest: 20}
  hiero:
    grammar: hiero
    extract: {max_span: 6, max_source_symbols: 4, min_gap_words: 1}
    class_lm: null
    neural_lm: {}
    search: {max_chart_span: 10}
    tune: {method: mert, restarts: 2}
  tree:
    grammar: tree
    tree_rules: vertical
    trees: {binarize: left, max_height: 4, max_minimal_rules: 3}
    rule_markov: {order: 2, discount: null, prune: rm-c, threshold: 2, min_divergence: 0.5}
    tune: {mira_step: 0.01}
  moses: {decoder: moses, preset: classic, class_lm: null}
claims:
  - {text: Better, system: best, baseline: default, measure: bleu, test: synthetic, paper: [0.4, 1.4]}
  - {text: Rare words, system: similar, measure: f1, word_frequency: 1, paper: increase}
  - {text: The same, system: hiero, measure: chrf, paper: match, tolerance: 1}
