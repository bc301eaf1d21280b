# The settings that need the extra `encoder`. The models are local folders, so planning needs no network.
source: fi
target: en
data:
  train: {source: train.src, target: train.trg}
  test:
    synthetic: {source: test.src, target: test.trg}
systems:
  named: {align: {encoder: ./model}}
  encoded: {align: {encoder: {model: ./model, layer: 1, max_pairs: null, int8: false}}}
  reranked: {pretrained_lm: {model: ./model, nbest: 5}}
