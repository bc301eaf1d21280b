"""Trees for a text that has none, from a parser that is trained on a treebank as part of the run.

The parser is UDPipe 1 (Straka and Straková 2017, Tokenizing, POS Tagging, Lemmatizing and Parsing UD 2.0 with UDPipe).
It is kept small, so that it trains in minutes, and it reads words in lower case, since many corpora come so.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError, SmtflowError, require_extra
from smtflow.core.files import open_output, open_raw
from smtflow.core.progress import progress
from smtflow.text.filters import tokenize
from smtflow.text.formats.conllu import ConlluSentence, ConlluWord
from smtflow.text.formats.plain import read_lines
from smtflow.text.trees.tree import bracketed
from smtflow.text.trees.treebank import phrase_tree

_LONGEST_WORD = 40
"""In characters. UDPipe's dictionary refuses a word of over 255 bytes, such as a long URL."""
_TAGGER = "iterations=5;use_lemma=0;provide_lemma=0;use_xpostag=0;provide_xpostag=0;use_feats=0;provide_feats=0"
_PARSER = "iterations=5;hidden_layer=100;embedding_feats=0;structured_interval=0"


def _udpipe() -> Any:
    require_extra("parser", "parsing", "ufal", "ufal.udpipe")
    from ufal import udpipe

    return udpipe


def train_parser(treebank: Sequence[Path], output: Path) -> None:
    udpipe = _udpipe()
    sentences, error = udpipe.Sentences(), udpipe.ProcessingError()
    for path in treebank:
        for sentence in _read_treebank(path):
            sentences.push_back(sentence)
    model = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), "none", _TAGGER, _PARSER, error)
    if error.occurred():
        raise InputError(f"no parser can be trained on it ({error.message}); give tagged dependency trees", treebank[0])
    with open_output(output) as file:
        file.write(model)


def _read_treebank(path: Path) -> Iterator[Any]:
    udpipe = _udpipe()
    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText("".join(f"{_with_word_as_seen(line)}\n" for line in read_lines(path)))
    while reader.nextSentence(sentence := udpipe.Sentence(), error):
        yield sentence
    if error.occurred():
        raise InputError(f"is not CoNLL-U ({error.message}); give a Universal Dependencies treebank", path)


def _with_word_as_seen(row: str) -> str:
    """A line of CoNLL-U, with its word as the parser is to see it, and without its lemma."""
    columns = row.split("\t")
    if len(columns) > 3:
        columns[1:3] = _as_seen(columns[1]), "_"
    return "\t".join(columns)


def _as_seen(word: str) -> str:
    return word.lower()[:_LONGEST_WORD]


def parse_file(text: Path, parser: Path, language: str | None, output: Path | None) -> None:
    """Write a bracketed phrase tree for each line. With `language`, the lines are tokenized first."""
    udpipe = _udpipe()
    open_raw(parser).close()
    if (model := udpipe.Model.load(str(parser))) is None:
        raise InputError("is not a parser; make one with smtflow train-parser", parser)
    with open_output(output) as file, progress("parsing") as advance:
        for number, line in enumerate(read_lines(text), 1):
            words = tokenize(line, language) if language else line.split()
            sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
            for word in words:
                sentence.addWord(_as_seen(word))
            if not (model.tag(sentence, "", error) and model.parse(sentence, "", error)):
                raise SmtflowError(f"{text}, line {number}: the parser failed ({error.message})")
            parsed = zip(words, list(sentence.words)[1:], strict=True)  # UDPipe's first word is the root
            dependencies = [ConlluWord(word, node.upostag, "_", node.head, node.deprel) for word, node in parsed]
            tree = bracketed(phrase_tree(ConlluSentence(dependencies, words, number), text)) if words else ""
            file.write(f"{tree}\n".encode())
            advance(1)
