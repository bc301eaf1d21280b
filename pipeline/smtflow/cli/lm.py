"""Language models: estimating, converting and measuring them."""

import json
from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import (
    Assignments,
    Encoding,
    Json,
    MemoryMb,
    Normalize,
    Output,
    Texts,
    Threads,
    given,
    parse_assignments,
)
from smtflow.cli.outputs import Writes
from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.core.resources import DEFAULT_MEMORY_MB

app = typer.Typer()

_SHARE_OF_CASED_WORDS, _SHARE_OF_UNKNOWN_TOKENS = 0.05, 0.25

_TEXT_LINE = "{name:8}perplexity {perplexity:.2f}  ({unknown_words:,} of {words:,} words unknown)"
_SENTENCE_COLUMNS = "{log10_probability:.4f}\t{perplexity:.2f}\t{unknown_words}"


@app.command()
def lm(
    texts: Texts,
    order: Annotated[int | None, typer.Option(help="The length of the longest n-grams; by default 5.")] = None,
    prune: Annotated[
        str | None,
        typer.Option(metavar="COUNTS", help="As in lmplz: 0,0,1 drops the n-grams of order 3 and up that occur once."),
    ] = None,
    vocabulary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Give the model exactly the words that this file lists.")
    ] = None,
    output: Output = None,
    stored: Annotated[
        Path | None,
        Writes(),
        typer.Option(help="Write smtflow's stored form, which opens at once; ARPA too only with -o."),
    ] = None,
    assignments: Assignments = None,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Estimate a Kneser-Ney n-gram model, as lmplz does, and write it as ARPA."""
    from smtflow.core.files import scratch_folder
    from smtflow.core.settings import parse_settings
    from smtflow.lm.arpa import write_arpa
    from smtflow.lm.estimation import estimate_lm
    from smtflow.lm.ngram import load_lm
    from smtflow.lm.settings import LmSettings
    from smtflow.text.formats.plain import Reading

    if prune is not None:  # lmplz's `--prune 0 0 1` leaves its later numbers among the texts
        numbers = [text for text in texts if str(text).isdecimal() and not text.exists()]
        prune, texts = " ".join([prune, *map(str, numbers)]), [text for text in texts if text not in numbers]
        if not texts:
            raise InputError("no text is given; name a file, or - for standard input")
    options = parse_assignments(assignments) | given(order=order, prune=prune)
    settings = parse_settings(LmSettings, options)
    if vocabulary and any(settings.prune[:1]):
        raise InputError("--vocabulary chooses the words, so they can't be pruned too; start --prune with 0")
    if str(output).isdecimal() and "order" not in options:
        log.warning(
            "-o names the output, so this writes a %d-gram model to the file '%s'; for the order, write --order %s",
            settings.order,
            output,
            output,
        )
    is_pipe = output is not None and output.exists() and not output.is_file()
    with scratch_folder(stored or (None if is_pipe else output)) as scratch:
        path = stored or scratch / "model"
        estimate_lm(texts, path, settings, threads, memory_mb, Reading(encoding, normalize), vocabulary)
        if output or not stored:
            write_arpa(load_lm(path), output, threads)


@app.command()
def class_lm(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The model to write, in smtflow's stored form.")],
    assignments: Assignments = None,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Cluster a text's words into classes, and estimate an n-gram model of those classes."""
    from smtflow.core.settings import parse_settings
    from smtflow.lm.class_model import estimate_class_lm
    from smtflow.lm.settings import ClassLmSettings
    from smtflow.text.corpus import read_corpora
    from smtflow.text.formats.plain import Reading

    settings = parse_settings(ClassLmSettings, parse_assignments(assignments))
    estimate_class_lm(read_corpora(texts, Reading(encoding, normalize)), output, settings, threads, memory_mb)


@app.command()
def convert_lm(
    model: Annotated[Path, typer.Argument(help="An ARPA file, or a stored n-gram model.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The model in the other form.")],
    encoding: Encoding = None,
    threads: Threads = None,
) -> None:
    """Turn an ARPA file into a stored model, or a stored model into ARPA."""
    from smtflow.core.storage import is_stored
    from smtflow.lm.arpa import write_arpa
    from smtflow.lm.ngram import load_lm

    loaded = load_lm(model, threads, encoding)
    if loaded.members:
        raise InputError("is a model of word classes, which ARPA can't hold; `smtflow export` moves a system", model)
    if is_stored(model):
        write_arpa(loaded, output, threads)
    else:
        loaded.save(output)


@app.command()
def import_lm(
    model: Annotated[Path, typer.Argument(help="An ARPA file, or a stored n-gram model.")],
    text: Annotated[Path, typer.Option(help="Prepared text, of the kind that the model is to score.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The stored model to write.")],
    threads: Threads = None,
) -> None:
    """Store your own n-gram model for a system, and warn if its words aren't the system's."""
    from smtflow.lm.ngram import load_lm
    from smtflow.text.corpus import read_corpus
    from smtflow.text.formats.plain import VERBATIM
    from smtflow.text.subwords import JOINER
    from smtflow.text.vocabulary import UNKNOWN

    loaded, corpus = load_lm(model, threads), read_corpus(text, VERBATIM)
    if loaded.members:
        raise InputError("is a model of word classes; name a model of words", model)
    counts = corpus.word_counts()
    unknown = counts[corpus.vocabulary.ids_in(loaded.vocabulary) == UNKNOWN].sum() / max(counts.sum(), 1)
    both = corpus.vocabulary.words, loaded.vocabulary.words
    fewer_cased, more_cased = sorted(sum(word != word.lower() for word in words) / len(words) for words in both)
    are_split = {any(word.startswith(JOINER) for word in words) for words in both}
    remedy = "it must be trained on text that is tokenized, cased and escaped like the system's train.target"
    if len(are_split) > 1:
        log.warning("only one of %s and the training text is split into subwords; %s", model, remedy)
    elif more_cased > _SHARE_OF_CASED_WORDS and fewer_cased < _SHARE_OF_CASED_WORDS / 10:
        log.warning("only one of %s and the training text has capitals; %s", model, remedy)
    elif unknown > _SHARE_OF_UNKNOWN_TOKENS:
        log.warning("%s lacks %.0f%% of the training text's tokens; %s", model, 100 * unknown, remedy)
    loaded.save(output)


@app.command()
def neural_lm(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The model to write.")],
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Train a feed-forward language model. Run it again to resume."""
    from smtflow.core.settings import parse_settings
    from smtflow.lm.neural import train_neural_lm
    from smtflow.lm.settings import NeuralLmSettings
    from smtflow.neural.training import checkpoint_beside
    from smtflow.text.corpus import read_corpora
    from smtflow.text.formats.plain import Reading

    settings = parse_settings(NeuralLmSettings, parse_assignments(assignments))
    corpus = read_corpora(texts, Reading(encoding, normalize))
    train_neural_lm(corpus, settings, threads, checkpoint_beside(output)).save(output)


@app.command()
def perplexity(
    text: Annotated[Path, typer.Argument(help="Tokenized text, one sentence on each line.")],
    lm: Annotated[Path | None, typer.Option(help="An n-gram model, ARPA or stored.")] = None,
    neural_lm: Annotated[Path | None, typer.Option(help="A neural model.")] = None,
    weight: Annotated[float, typer.Option(help="The neural model's share in the mixture of both.")] = 0.5,
    sentence_level: Annotated[
        bool,
        typer.Option(
            "--sentence-level", help="Print a line for each sentence: log10 probability, perplexity and OOV words."
        ),
    ] = False,
    as_json: Json = False,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """The perplexity of a text under an n-gram model, a neural model, and their mixture."""
    from smtflow.lm.neural import load_neural_lm
    from smtflow.lm.ngram import load_lm
    from smtflow.lm.perplexity import perplexities
    from smtflow.text.corpus import read_corpus
    from smtflow.text.formats.plain import Reading

    if lm is None and neural_lm is None:
        raise InputError("no model to measure; give --lm, --neural-lm or both")
    if not 0 < weight < 1:
        raise InputError(f"--weight cannot be {weight}; give a share between 0 and 1")
    corpus = read_corpus(text, Reading(encoding, normalize))
    if not len(corpus):
        raise InputError("is empty; give the text to measure", text)
    models = load_lm(lm) if lm else None, load_neural_lm(neural_lm) if neural_lm else None
    results = perplexities(corpus, *models, weight, sentence_level)
    if as_json:
        print(json.dumps(results))
    elif sentence_level:
        for by_model in zip(*(entry["sentences"] for entry in results.values()), strict=True):
            print("\t".join(_SENTENCE_COLUMNS.format(**figures) for figures in by_model))
    else:
        print("\n".join(_TEXT_LINE.format(name=name, **figures) for name, figures in results.items()))
