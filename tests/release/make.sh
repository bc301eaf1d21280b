#!/bin/bash
# Makes stored.tar.xz and expected/. `smtflow` and `python` on PATH must be those of the release; see README.md.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p /tmp/release-fixture/{experiment,text,models,systems,out}

# The text, and a shallow tree for each source sentence.
cd /tmp/release-fixture/experiment
python "$here/make_text.py"
for set in train dev test; do
    smtflow tokenize -l fi --lower $set.src -o ../text/$set.src
    smtflow tokenize -l en --lower $set.trg -o ../text/$set.trg
    smtflow tokenize -l fi --no-escape $set.src |
        sed -E 's/\(/-LRB-/g; s/\)/-RRB-/g; s/[^ ]+/(W &)/g; s/\(W [^ ]+\) \(W [^ ]+\)/(P &)/g; s/.*/(S &)/' > $set.trees
done

# A run folder, and an export of each of its systems.
cat > config.yaml <<'END'
title: A synthetic experiment
source: fi
target: en
data:
  train: {source: train.src, target: train.trg, source_trees: train.trees}
  dev: {source: dev.src, target: dev.trg, source_trees: dev.trees}
  test:
    synthetic: {source: test.src, target: test.trg, source_trees: test.trees}
score: {metrics: [bleu, chrf]}
defaults: {tune: {rounds: 1}, lm: {order: 3}, class_lm: null}
systems:
  phrase: {class_lm: {classes: 10, order: 4}, extract: {max_phrase_length: 4}}
  hiero:
    align: {preset: hmm}
    grammar: hiero
    extract: {max_span: 5}
    neural_lm: {order: 3, network: {embedding: 8, hidden: [16, 16], epochs: 2}}
  tree: {grammar: tree, tree_rules: minimal, rule_markov: {order: 3}}
END
smtflow run config.yaml -o run --cores 1
for name in phrase hiero tree; do smtflow export run/systems/$name -o ../systems/$name; done

# Untuned systems for the other kinds of text model: NAME, the two languages, the two suffixes, the text settings.
export_system() {
    cat > ../$1.yaml <<END
source: $2
target: $3
data_folder: experiment
data: {train: {source: train.$4, target: train.$5}, test: {synthetic: {source: test.$4, target: test.$5}}}
text: $6
score: {metrics: [chrf]}
systems:
  only: {align: {preset: hmm}, lm: {order: 3}, class_lm: null, extract: {max_phrase_length: 3}, search: {distortion_limit: 6}}
END
    smtflow run ../$1.yaml -o ../$1 --cores 1
    smtflow export ../$1/systems/only -o ../systems/$1
}
export_system from-unsegmented zh en han trg '{case: truecase}'
export_system into-unsegmented tr zh src han '{case: lower}'
export_system pretokenized de en src trg '{tokenize: false, case: keep}'

# The models that single commands store.
cd /tmp/release-fixture
bitext="text/train.src text/train.trg"
network="--set network.embedding=8 --set network.epochs=3"
smtflow similarity text/train.src -o models/source.neighbours $network
smtflow similarity text/train.trg -o models/target.neighbours $network
similar="--source-neighbours models/source.neighbours --target-neighbours models/target.neighbours"
smtflow align $bitext --save models/joint.aligner -o text/train.links
smtflow align $bitext --save models/joint-similarity.aligner $similar > /dev/null
smtflow align $bitext --save models/hmm-similarity.aligner --preset hmm $similar > /dev/null
smtflow align $bitext --save models/ibm2.aligner --preset ibm1 --set schedule="ibm1:2 ibm2:2" > /dev/null
smtflow align $bitext --save models/ibm3.aligner --preset ibm4 --set schedule="ibm1:2 hmm:2 ibm3:2" --set word_classes=1 > /dev/null
smtflow align $bitext --save models/giza.aligner --preset giza --set word_classes=5 > /dev/null
for preset in ibm1 hmm-l0 cla heuristic; do
    smtflow align $bitext --save models/$preset.aligner --preset $preset > /dev/null
done
smtflow lm text/train.trg --order 3 --stored models/words.lm
cp experiment/run/steps/class_lm-*/ngrams.bin models/classes.lm
smtflow neural-lm text/train.trg -o models/neural.lm $network
smtflow extract $bitext text/train.links -o models/rules --lm models/words.lm --set max_phrase_length=3
sed -i 's|/tmp/release-fixture/models/rules/||; s|/tmp/release-fixture/models/|../|' models/rules/decoder.ini

# No command leaves these behind: the shards of that extraction, and a checkpoint of that network after its first epoch.
python - <<'END'
import contextlib
from smtflow.align.links import read_links
from smtflow.cli.main import build_app
from smtflow.grammar.build import extract_shard
from smtflow.grammar.settings import GrammarSettings
from smtflow.neural import training
from smtflow.text.corpus import read_bitext

bitext = read_bitext("text/train.src", "text/train.trg")
for shard in range(2):
    links, settings = read_links("text/train.links"), GrammarSettings(max_phrase_length=3)
    extract_shard(bitext, [links], settings, f"models/rules.shard{shard}", shard, 2)

training._Trainer.is_done = property(lambda trainer: bool(trainer._losses) and exit())
with contextlib.suppress(SystemExit):
    command = "neural-lm text/train.trg -o models/interrupted.lm --set network.embedding=8 --set network.epochs=3"
    build_app()(command.split(), standalone_mode=False)
END

grep -rlI "$(hostname)" experiment/run | xargs -r sed -i "s/^host: .*/host: localhost/"
tar --sort=name --owner=0 --group=0 -cf - experiment models systems text | xz -9e > "$here/stored.tar.xz"
bash -e "$here/commands.sh"
rm -rf "$here/expected"
cp -r out "$here/expected"
