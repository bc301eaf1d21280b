"""Word similarity: finding similar words, and listing them."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, Normalize, Texts, Threads, parse_assignments
from smtflow.core.errors import InputError

app = typer.Typer()


@app.command()
def similarity(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The file of similar words to write.")],
    vectors: Annotated[
        Path | None, typer.Option(help="Use these word2vec or fastText text vectors instead of training a network.")
    ] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Find each word's most similar words, for `align --similarity`. Run it again to resume."""
    from smtflow.align.similarity.from_network import learn_neighbours
    from smtflow.align.similarity.from_vectors import vector_neighbours
    from smtflow.align.similarity.settings import NeighbourSettings
    from smtflow.core.settings import parse_settings
    from smtflow.neural.training import checkpoint_beside
    from smtflow.text.corpus import read_corpora
    from smtflow.text.formats.plain import Reading

    settings = parse_settings(NeighbourSettings, parse_assignments(assignments))
    corpus = read_corpora(texts, Reading(encoding, normalize))
    if not len(corpus.vocabulary):
        raise InputError("holds no words; give tokenized text", texts[0])
    if vectors is None:
        learn_neighbours(corpus, settings, threads, checkpoint_beside(output)).save(output)
    else:
        vector_neighbours(vectors, corpus, settings.network.vocabulary, threads).save(output)


@app.command()
def neighbours(
    similar: Annotated[Path, typer.Argument(help="A file that `smtflow similarity` wrote.")],
    words: Annotated[list[str], typer.Argument(metavar="WORD...")],
    count: Annotated[int, typer.Option("-k", min=1, help="How many to list for each word.")] = 10,
) -> None:
    """List similar words, as lines of word, neighbour and p(neighbour|word)."""
    import unicodedata

    from smtflow.align.similarity.neighbours import Neighbours

    found = Neighbours.load(similar)
    for word in words:
        spelt = word.encode(errors="replace").decode()
        best = (found.of(spelt) or found.of(unicodedata.normalize("NFC", spelt)))[:count]
        if not best:
            raise InputError(f"has no neighbours for '{word}'; spell it as the tokenized text does", similar)
        total = sum(probability for _, probability in best)
        for neighbour, probability in best:
            print(f"{word}\t{neighbour}\t{probability / total:.4f}")
