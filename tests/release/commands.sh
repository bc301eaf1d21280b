# What the release was asked about its stored files. test_release.py asks today's code the same, line by line.
smtflow align text/test.src text/test.trg --model models/joint.aligner --scores out/joint.scores > out/joint.links
smtflow align text/test.src text/test.trg --model models/joint-similarity.aligner --scores out/joint-similarity.scores > out/joint-similarity.links
smtflow align text/test.src text/test.trg --model models/hmm-similarity.aligner --scores out/hmm-similarity.scores > out/hmm-similarity.links
smtflow align text/test.src text/test.trg --model models/ibm1.aligner --scores out/ibm1.scores > out/ibm1.links
smtflow align text/test.src text/test.trg --model models/ibm2.aligner --scores out/ibm2.scores > out/ibm2.links
smtflow align text/test.src text/test.trg --model models/hmm-l0.aligner --scores out/hmm-l0.scores > out/hmm-l0.links
smtflow align text/test.src text/test.trg --model models/ibm3.aligner --scores out/ibm3.scores > out/ibm3.links
smtflow align text/test.src text/test.trg --model models/giza.aligner --scores out/giza.scores > out/giza.links
smtflow align text/test.src text/test.trg --model models/cla.aligner --scores out/cla.scores > out/cla.links
smtflow align text/test.src text/test.trg --model models/heuristic.aligner --scores out/heuristic.scores > out/heuristic.links
smtflow align text/test.src text/test.trg --model models/giza.aligner --symmetrize intersect > out/giza-intersect.links
smtflow neighbours models/target.neighbours ta ne -k 3 > out/target.neighbours
smtflow perplexity text/test.trg --lm models/words.lm --neural-lm models/neural.lm --json > out/words.json
smtflow perplexity text/test.trg --lm models/classes.lm --json > out/classes.json
smtflow decode -f models/rules/decoder.ini -i text/test.src -n-best-list out/rules.nbest 1 > out/rules.tokens
smtflow decode -f systems/phrase/decoder.ini -i text/test.src -n-best-list out/phrase.nbest 1 > out/phrase.tokens
smtflow decode -f systems/hiero/decoder.ini -i text/test.src -n-best-list out/hiero.nbest 1 > out/hiero.tokens
smtflow translate systems/phrase experiment/test.src > out/phrase.translation
smtflow translate systems/hiero experiment/test.src > out/hiero.translation
smtflow translate systems/tree experiment/test.trees > out/tree.translation
smtflow translate systems/from-unsegmented experiment/test.han > out/from-unsegmented.translation
smtflow translate systems/into-unsegmented experiment/test.src > out/into-unsegmented.translation
smtflow translate systems/pretokenized experiment/test.src > out/pretokenized.translation
smtflow translate experiment/run/systems/phrase experiment/test.src > out/run-phrase.translation
smtflow translate experiment/run/systems/hiero experiment/test.src > out/run-hiero.translation
smtflow translate experiment/run/systems/tree experiment/test.trees > out/run-tree.translation
