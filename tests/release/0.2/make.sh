#!/bin/bash
# Makes stored.tar.xz and expected/. `smtflow` and `python` on PATH must be those of the release; see ../README.md.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
mkdir "$work"/{experiment,text,models,systems,out}

# The text. `unseen.src` has forms of known words, compounds and names that training lacks, for the morphology.
cd "$work/experiment"
python "$(dirname "$here")/make_text.py"
for set in train dev test; do
    smtflow tokenize -l fi --lower $set.src -o ../text/$set.src
    smtflow tokenize -l en --lower $set.trg -o ../text/$set.trg
    sed -E 's/\(/-LRB-/g; s/\)/-RRB-/g; s/[^ ]+/(W &)/g; s/\(W [^ ]+\) \(W [^ ]+\)/(P &)/g; s/.*/(S &)/' \
        ../text/$set.src > ../text/$set.trees
done
sed -n '1~2p' test.src | sed -E 's/([a-z]{4,}) ([a-z]{4,})/\1\2/; s/([a-z]{5,})([.?])/\1n Tarvo\2/' > unseen.src
smtflow align ../text/train.src ../text/train.trg --save ../models/default.aligner -o ../text/train.links
head -40 ../text/train.links > gold.links
head -40 train.src | smtflow tokenize -l fi --no-escape > gold.src
head -40 train.trg | smtflow tokenize -l en --no-escape > gold.trg

# A run folder, and an export of each of its systems.
cat > config.yaml <<'END'
title: A synthetic experiment
source: fi
target: en
data:
  train: [{source: gold.src, target: gold.trg, tokenized: true}, {source: train.src, target: train.trg}]
  dev: {source: dev.src, target: dev.trg}
  test:
    synthetic: {source: test.src, target: test.trg}
  gold_links: gold.links
defaults: {tune: {rounds: 1}}
systems:
  default: {}
  neural:
    align: {preset: hmm-l0}
    l0_grid: {alphas: [1, 50], betas: [0.05]}
    extract: {max_phrase_length: 3}
    joint_model: {network: {embedding: 8, hidden: [16, 16], epochs: 3}}
    unknown_words: respell
END
smtflow run config.yaml -o run --cores 1
for name in default neural; do smtflow export run/systems/$name -o ../systems/$name; done

# The models that single commands store.
cd "$work"
bitext="text/train.src text/train.trg"
network="--set network.embedding=8 --set network.epochs=3"
smtflow similarity text/train.src -o models/source.neighbours $network
smtflow similarity text/train.trg -o models/target.neighbours $network
similar="--source-neighbours models/source.neighbours --target-neighbours models/target.neighbours"
for bayes in true false; do
    for preset in default hmm; do
        smtflow align $bitext --preset $preset $similar --set similarity.bayes=$bayes \
            --save models/$preset-bayes-$bayes.aligner > /dev/null
    done
done
smtflow lexicon $bitext text/train.links --min-count 8 | tail -n +2 | cut -f 1,2 > text/words.tsv
smtflow align $bitext --gold experiment/gold.links --dictionary text/words.tsv --save models/taught.aligner > /dev/null
smtflow align experiment/train.han experiment/train.trg --tokenize --languages zh,en --save models/raw.aligner > /dev/null
smtflow align $bitext --preset giza --set word_classes=5 --save models/giza.aligner > /dev/null
smtflow align $bitext --preset cla --save models/cla.aligner > /dev/null
smtflow l0-grid $bitext --gold experiment/gold.links --preset hmm-l0 --alphas 1,50 --betas 0.05,0.5 -o models/l0-grid.json
smtflow prepare experiment/train.src -l fi --set case=truecase --set 'protect=["E-\\w+"]' \
    --save-model models/truecase.json > /dev/null
smtflow prepare experiment/train.han -l zh --set segmenter=characters --save-model models/characters.json > /dev/null
smtflow lm text/train.trg --order 3 --stored models/words.lm
smtflow class-lm text/train.trg --set classes=10 -o models/classes.lm
smtflow osm $bitext text/train.links -o models/operations.lm
smtflow lexical-weights $bitext text/train.links --stored models/lexical.weights
smtflow extract $bitext text/train.links -o models/hiero --lm models/words.lm --grammar hiero --set max_span=5
smtflow extract-trees text/train.trees text/train.trg text/train.links -o models/tree --lm models/words.lm \
    --rules minimal --markov-order 3
sed -i -E "s#$work/models/(hiero|tree)/##; s#$work/models/#../#" models/{hiero,tree}/decoder.ini

# The archive names neither the machine nor its folders.
checkout=$(python -c 'import pathlib, smtflow; print(pathlib.Path(smtflow.__file__).parents[2])')
grep -rlI "" experiment/run | xargs sed -i -E "s#$work#/data#g; s#$checkout#/opt/smtflow#g
    s#tmpdir=/[^ ,]*#tmpdir=/tmp#; s/^( *[Hh]ost): .*/\1: localhost/"
tar --sort=name --owner=0 --group=0 --numeric-owner -cf - experiment models systems text | xz -9e > "$here/stored.tar.xz"
bash -e "$here/commands.sh"
rm -rf "$here/expected"
cp -r out "$here/expected"
