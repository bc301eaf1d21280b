"""Stands in for eflomal-align: its flags and files, with smtflow's default aligner behind them.

Usage: eflomal-align (-s SOURCE -t TARGET | -i BOTH) [-f LINKS] [-r LINKS] [-F SCORES] [-R SCORES] [-p PRIORS]

  -i  lines of `source ||| target`
  -f  write the source-target links in which each target word has at most one
  -r  write those in which each source word has at most one
  -F  write the cost of each target sentence, given its source: lower is better, and 0 is chance
  -R  write the cost of each source sentence, given its target
  -p  add the counts of this file's LEX lines to the training data; its other lines are not used
  --overwrite    replace files of links that exist
  --null-prior   the probability of NULL (0.15)
  --source-prefix, --source-suffix, --target-prefix, --target-suffix    keep only this many letters of each word
  -v  show progress
  -m, -M, -l, -1, -2, -3 and --n-samplers steer eflomal's sampler; they are accepted and change nothing
"""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.aligner import train_aligner
from smtflow.align.links import write_links
from smtflow.align.settings import AlignSettings
from smtflow.cli.launchers.getopt_flags import number_flag, openmp_threads, parse_getopt
from smtflow.cli.outputs import guarding
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Bitext, Corpus, Sentences, read_bitext
from smtflow.text.formats.plain import read_lines
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

_LONG_NAMES = {
    "s:": "source",
    "t:": "target",
    "i:": "input",
    "f:": "forward-links",
    "r:": "reverse-links",
    "F:": "forward-scores",
    "R:": "reverse-scores",
    "p:": "priors",
    "m:": "model",
    "M:": "score-model",
    "l:": "length",
    "1:": "ibm1-iters",
    "2:": "hmm-iters",
    "3:": "fert-iters",
    "v": "verbose",
    "h": "help",
    "overwrite": "overwrite",
    **{f"{name}:": name for name in ("null-prior", "n-samplers")},
    **{f"{side}-{end}:": f"{side}-{end}" for side in ("source", "target") for end in ("prefix", "suffix")},
}
_PRIOR_FIELDS = {"LEX": 4, "HMMF": 3, "HMMR": 3, "FERF": 4, "FERR": 4}
_NULL = "<NULL>"
_MAX_PRIOR_COUNT = 1000  # a higher count would cost training time, and teach little more


class _Stemmer(NamedTuple):
    """eflomal lower-cases each word, and may keep only its first or its last letters."""

    prefix: int
    suffix: int

    def stem(self, word: str) -> str:
        return word.lower()[: self.prefix] if self.prefix else word.lower()[-self.suffix :]

    def stemmed(self, corpus: Corpus) -> Corpus:
        stems, (ids, offsets) = Vocabulary(), corpus.sentences
        return Corpus(Sentences(stems.add(map(self.stem, corpus.vocabulary.words))[ids], offsets), stems)


def main(arguments: list[str]) -> None:
    flags = parse_getopt(arguments, _LONG_NAMES)
    if not arguments or "h" in flags:
        print(__doc__, end="")
        return
    _check_files(flags)
    with guarding(map(flags.get, "frFR"), map(flags.get, "stip")):
        _align(flags)


def _align(flags: dict[str, str]) -> None:
    hmm = {"null_probability": number_flag(flags, "null-prior", 0.0, 1e-6, 0.99)} if "null-prior" in flags else {}
    stemmers = [
        _Stemmer(*(number_flag(flags, f"{side}-{end}", 0, 0, 1000) for end in ("prefix", "suffix")))
        for side in ("source", "target")
    ]
    if "v" not in flags:
        log.setLevel(logging.WARNING)

    text = read_bitext(flags["i"]) if "i" in flags else read_bitext(flags["s"], flags["t"])
    bitext = Bitext(*map(_Stemmer.stemmed, stemmers, text))
    training = _with_priors(bitext, _read_priors(flags["p"], stemmers)) if "p" in flags else bitext
    settings = AlignSettings.model_validate({"symmetrize": "intersect", "hmm": hmm})
    aligner, _ = train_aligner(training, settings, openmp_threads())
    alignment = aligner.align_bitext(bitext, openmp_threads())

    # eflomal's forward direction generates the target, and ours the source.
    for flag, links in (("f", alignment.reverse), ("r", alignment.forward)):
        if flag in flags:
            write_links(flags[flag], links)
    for flag, scores in (("F", alignment.scores[:, 1]), ("R", alignment.scores[:, 0])):
        if flag in flags:
            write_text(flags[flag], "".join(f"{-score:g}\n" for score in scores.tolist()))


def _check_files(flags: dict[str, str]) -> None:
    if "i" not in flags and not {"s", "t"} <= flags.keys():
        raise InputError("there is no input; give -s SOURCE and -t TARGET, or -i BOTH")
    if not flags.keys() & set("frFR"):
        raise InputError("there is nothing to write; give -f or -r for links, or -F or -R for scores")
    for flag in "fr":
        if flag in flags and "overwrite" not in flags and Path(flags[flag]).exists():
            raise InputError("exists; remove it, or add --overwrite", flags[flag])


def _read_priors(path: str, stemmers: list[_Stemmer]) -> Counter[tuple[str, str]]:
    """The lexical priors, as whole counts for each source and target stem."""
    counts: Counter[tuple[str, str]] = Counter()
    for source, target, count in _lexical_lines(path):
        if _NULL not in (source, target):
            counts[stemmers[0].stem(source), stemmers[1].stem(target)] += math.ceil(count)
    return counts


def _lexical_lines(path: str) -> Iterator[tuple[str, str, float]]:
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        fields = line.split("\t")
        try:
            count = float(fields[-1])
        except ValueError:
            count = math.nan
        if len(fields) != _PRIOR_FIELDS.get(fields[0]) or not 0 <= count < math.inf or not all(fields):
            raise InputError(
                "not a prior; write LEX, a source word, a target word and a count, with tabs", path, number
            )
        if fields[0] == "LEX":
            yield fields[1], fields[2], count


def _with_priors(bitext: Bitext, priors: Counter[tuple[str, str]]) -> Bitext:
    """The bitext, followed by a sentence pair of two words for each count of the priors.

    An entry is left out if neither of its words is in the text, since it can't change a link.
    """
    words = [[pair[side] for pair in priors] for side in range(2)]
    is_used = (bitext.source.vocabulary.find(words[0]) != UNKNOWN) | (
        bitext.target.vocabulary.find(words[1]) != UNKNOWN
    )
    repeats = np.array([min(count, _MAX_PRIOR_COUNT) for count in priors.values()], np.int64) * is_used
    sides = []
    for corpus, side_words in zip(bitext, words, strict=True):
        vocabulary = Vocabulary(corpus.vocabulary.words)
        added = np.repeat(vocabulary.add(side_words), repeats)
        offsets = offsets_of(np.concatenate([corpus.lengths, np.ones(len(added), np.int64)]))
        sides.append(Corpus(Sentences(np.concatenate([corpus.sentences.ids, added]), offsets), vocabulary))
    return Bitext(*sides)
