# What the release was asked about its stored files. test_release.py asks today's code the same, line by line.
smtflow align text/test.src text/test.trg --model models/default.aligner --scores out/default.scores > out/default.links
smtflow align text/test.src text/test.trg --model models/default-bayes-true.aligner --scores out/default-bayes-true.scores > out/default-bayes-true.links
smtflow align text/test.src text/test.trg --model models/default-bayes-false.aligner --scores out/default-bayes-false.scores > out/default-bayes-false.links
smtflow align text/test.src text/test.trg --model models/hmm-bayes-true.aligner --scores out/hmm-bayes-true.scores > out/hmm-bayes-true.links
smtflow align text/test.src text/test.trg --model models/hmm-bayes-false.aligner --scores out/hmm-bayes-false.scores > out/hmm-bayes-false.links
smtflow align text/test.src text/test.trg --model models/taught.aligner --scores out/taught.scores > out/taught.links
smtflow align text/test.src text/test.trg --model models/giza.aligner --scores out/giza.scores > out/giza.links
smtflow align text/test.src text/test.trg --model models/cla.aligner --scores out/cla.scores > out/cla.links
smtflow align experiment/test.han experiment/test.trg --model models/raw.aligner --tokens out/raw.tokens > out/raw.links
smtflow align text/dev.src text/dev.trg --preset hmm-l0 --l0-from models/l0-grid.json > out/l0-grid.links
smtflow prepare experiment/test.src --model models/truecase.json > out/truecase.tokens
smtflow prepare experiment/test.han --model models/characters.json > out/characters.tokens
smtflow perplexity text/test.trg --lm models/classes.lm --json > out/classes.json
smtflow convert-lm models/operations.lm -o out/operations.arpa
smtflow extract text/train.src text/train.trg text/train.links -o rules --lm models/words.lm --lexical-weights models/lexical.weights --set max_phrase_length=2 && smtflow decode -f rules/decoder.ini -i text/test.src -n-best-list out/lexical.nbest 1 > out/lexical.tokens
smtflow decode -f models/hiero/decoder.ini -i text/test.src -n-best-list out/hiero.nbest 1 > out/hiero.tokens
smtflow decode -f models/tree/decoder.ini -i text/test.trees -n-best-list out/tree.nbest 1 > out/tree.tokens
smtflow decode -f systems/default/decoder.ini -i text/test.src -n-best-list out/default.nbest 1 > out/default.tokens
smtflow decode -f systems/neural/decoder.ini -i text/test.src -n-best-list out/neural.nbest 1 > out/neural.tokens
smtflow translate systems/default experiment/test.src > out/default.translation
smtflow translate systems/default experiment/unseen.src > out/morphology.translation
smtflow translate systems/neural experiment/unseen.src > out/respelling.translation
smtflow translate experiment/run/systems/default experiment/test.src > out/run-default.translation
smtflow translate experiment/run/systems/neural experiment/test.src > out/run-neural.translation
