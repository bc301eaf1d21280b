"""A user's program that calls the release's whole public Python API, among the unpacked files."""

from pathlib import Path

import smtflow


def lines(path):
    return Path(path).read_text(encoding="utf-8").splitlines()


def use_text():
    tokens = smtflow.tokenize(text="Don't go, Zu.", language="en")
    assert tokens == ["Don", "'t", "go", ",", "Zu", "."]
    assert smtflow.detokenize(tokens=tokens, language="en") == "Don't go, Zu."

    references = lines("experiment/test.trg")
    scores = smtflow.score(references, references)
    assert [round(scores[metric]["score"]) for metric in scores] == [100, 100]
    shouted = [line.upper() for line in lines("text/dev.trg")]
    scores = smtflow.score(
        hypotheses=shouted,
        references=[[line.lower() for line in shouted], ["x"] * len(shouted)],
        metrics=("bleu", "chrf", "chrf++", "ter", "nist", "meteor"),
        language="en",
        lowercase=True,
    )
    assert (round(scores["bleu"]["score"]), scores["ter"]["score"]) == (100, 0)
    assert "nrefs:2" in scores["bleu"]["signature"]


def use_translator():
    texts, terms = lines("experiment/test.src")[:2], {"Tarvo": "Quux"}
    translator = smtflow.Translator.load("systems/default")
    assert translator.languages == ("fi", "en")
    translations = translator.translate_many(texts=iter(texts), glossary=None)
    assert translator.translate(text=texts[0]) == translations[0]
    assert "Quux" in translator.translate("Tarvo", glossary=terms)

    (best, best_score), other = translator.nbest(text=texts[0], n=2, glossary=terms)
    assert best == translations[0] != other.text
    assert best_score >= other.score

    result = translator.translate_detailed(text=f"Xyzzyq {texts[0]}", alternatives=1, glossary=terms)
    assert isinstance(result, smtflow.Translation)
    assert result.source.startswith("Xyzzyq")
    assert 0 <= result.confidence <= 1
    assert [(text, span) for text, span in result.unknown_words] == [("Xyzzyq", (0, 6))]
    assert (result.unknown_words[0].text, result.unknown_words[0].span) == ("Xyzzyq", (0, 6))
    linked = [(result.source[slice(*link.source)], result.text[slice(*link.target)]) for link in result.alignment]
    assert ("Xyzzyq", "Xyzzyq") in linked
    assert [other.score <= result.score for other in result.alternatives] == [True]
    keys = {"source", "text", "score", "confidence", "alignment", "unknown_words", "alternatives"}
    assert keys <= result.to_dict().keys()
    results = translator.translate_many_detailed(texts=texts, alternatives=0, glossary=terms)
    assert [each.text for each in results] == translations

    Path("terms.csv").write_text("note,fi,en\na name,Tarvo,Quux\n", encoding="utf-8")
    from_file = smtflow.Translator.load(
        path=Path("systems/default"), glossary="terms.csv", columns=("fi", "en"), threads=1
    )
    assert "Quux" in from_file.translate("Tarvo")
    assert "Quux" in smtflow.Translator.load("systems/default", glossary={"Tarvo": ["Quux", "Quuxs"]}).translate(
        "Tarvo"
    )


def use_aligner():
    pairs = [("das haus", "the house"), (["das", "buch"], ["the", "book"]), ("ein buch", "a book")]
    smtflow.Aligner.train(pairs=iter(pairs), threads=1).save(path="small.aligner")
    aligner = smtflow.Aligner.load(path="small.aligner", symmetrize="posterior", threshold=0.4)
    pair, links = {"source": "ein haus", "target": "a house"}, [(0, 0), (1, 1)]
    assert aligner.align(**pair) == links
    assert list(aligner.align_many(pairs=[("ein haus", "a house"), ("", "a")], threads=1)) == [links, []]
    assert list(aligner.probabilities(**pair)) == links
    assert aligner.tokens(**pair) == (["ein", "haus"], ["a", "house"])
    assert aligner.project(**pair, spans=[(1, 2, "BUILDING")]) == [(1, 2, "BUILDING")]
    assert [type(score) for score in aligner.score(**pair)] == [float, float]

    assert smtflow.Aligner.train(pairs, preset="ibm1", max_length=10).align("das buch", "the book") == links
    raw = list(zip(lines("experiment/train.src"), lines("experiment/train.trg"), strict=True))
    assert smtflow.Aligner.train(raw, tokenize=("fi", "en")).tokens("a, b", "c.") == (["a", ",", "b"], ["c", "."])
    tokenized = list(zip(lines("text/train.src"), lines("text/train.trg"), strict=True))
    gold = [[tuple(map(int, link.split("-"))) for link in line.split()] for line in lines("experiment/gold.links")]
    assert smtflow.Aligner.train(tokenized, gold=gold, dictionary="text/words.tsv").align(*tokenized[0])


def use_the_rest():
    """A whole run is in `tests/workflow/`. Here it is only started, with each of its arguments."""
    assert Path(smtflow.SNAKEFILE).is_file()
    assert smtflow.__version__.split(".")[0].isdecimal()
    assert issubclass(smtflow.InputError, smtflow.SmtflowError)
    message = ""
    try:
        smtflow.run(config={"source": "fi", "target": "en", "data": {"train": "missing.tsv"}}, output="new", cores=1)
    except smtflow.InputError as error:
        message = str(error)
    assert "missing.tsv" in message


if __name__ == "__main__":
    use_text()
    use_translator()
    use_aligner()
    use_the_rest()
