"""Word similarity: finding similar words, and listing them."""

from pathlib import Path
from typing import Annotated

import typer

from smtflow.cli.options import Assignments, Encoding, Normalize, Texts, Threads, given, parse_assignments
from smtflow.core.errors import InputError

app = typer.Typer()


@app.command()
def similarity(
    texts: Texts,
    output: Annotated[Path, typer.Option("-o", "--output", help="The file of similar words to write.")],
    vectors: Annotated[
        Path | None,
        typer.Option(help="Use these word2vec or fastText text vectors instead of learning from the text."),
    ] = None,
    encoder: Annotated[
        str | None, typer.Option(metavar="NAME|FOLDER", help="Use a pretrained Hugging Face encoder, or 'default'.")
    ] = None,
    assignments: Assignments = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    threads: Threads = None,
) -> None:
    """Find each word's most similar words, for `align --similarity`. Run it again to resume."""
    from smtflow.align.similarity.settings import NeighbourSearch
    from smtflow.align.similarity.sharing import find_neighbours
    from smtflow.core.progress import log
    from smtflow.core.settings import parse_settings
    from smtflow.neural.training import checkpoint_beside
    from smtflow.text.corpus import read_corpora
    from smtflow.text.formats.plain import Reading

    search = parse_settings(NeighbourSearch, parse_assignments(assignments) | given(encoder=encoder))
    if vectors is not None and (search.encoder or search.method != "auto"):
        raise InputError("--vectors gives the neighbours, so an encoder or a method would not be used; give only one")
    corpus = read_corpora(texts, Reading(encoding, normalize))
    if not len(corpus.vocabulary):
        raise InputError("holds no words; give tokenized text", texts[0])
    found = find_neighbours(corpus, search, vectors, threads, checkpoint_beside(output))
    log.info("the neighbours of %s words come from %s", f"{len(found.words):,}", found.description)
    found.save(output)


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
