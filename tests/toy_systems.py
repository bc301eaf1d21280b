"""Systems trained on a synthetic toy corpus: English into a French whose adjectives all follow their nouns."""

import random

from smtflow.cli.main import build_app

ARTICLES = {"the": "le", "a": "un"}
ADJECTIVES = {"red": "rouge", "green": "vert", "black": "noir", "calm": "calme"}
NOUNS = {"cat": "chat", "dog": "chien", "horse": "cheval", "bird": "oiseau", "wolf": "loup"}
VERBS = {"sees": "voit", "follows": "suit", "hears": "entend"}
FRENCH = ARTICLES | ADJECTIVES | NOUNS | VERBS | {".": "."}


def run_command(*arguments):
    """In this process, which saves loading the kernels each time."""
    assert not build_app()(list(map(str, arguments)), standalone_mode=False)


def parse_of(sentence):
    """The parse of a sentence of the toy grammar, which may have unknown nouns."""
    words = sentence.removesuffix(".").split()
    verb = next(position for position, word in enumerate(words) if word in VERBS)

    def noun_phrase(article, *others):
        adjectives = "".join(f"(JJ {word}) " for word in others[:-1])
        return f"(NP (DT {article}) (NOM {adjectives}(NN {others[-1]})))"

    return f"(S {noun_phrase(*words[:verb])} (VP (VB {words[verb]}) {noun_phrase(*words[verb + 1 :])}) (. .))"


def write_corpus(folder, name, count, seed):
    choice = random.Random(seed).choice
    files = {"en": [], "fr": [], "links": [], "parses": []}
    for _ in range(count):
        words, order = [], []
        for following in (list(VERBS), ["."]):
            phrase = [choice(list(ARTICLES)), *choice([[], [choice(list(ADJECTIVES))]]), choice(list(NOUNS))]
            order += [len(words) + offset for offset in ([0, 2, 1, 3] if len(phrase) == 3 else [0, 1, 2])]
            words += [*phrase, choice(following)]
        for language, tokens in (("en", words), ("fr", [FRENCH[words[position]] for position in order])):
            files[language].append(" ".join(tokens[:-1]).capitalize() + ".")
        files["links"].append(" ".join(f"{source}-{target}" for target, source in enumerate(order)))
        files["parses"].append(parse_of(files["en"][-1]))
    for ending, lines in files.items():
        (folder / f"{name}.{ending}").write_text("".join(f"{line}\n" for line in lines))


def train_models(folder):
    """The text models and the language model, which all grammars share."""
    write_corpus(folder, "train", 300, seed=1)
    write_corpus(folder, "dev", 12, seed=2)
    for language in ("en", "fr"):
        outputs = "-o", folder / f"tokens.{language}", "--save-model", folder / f"{language}.json"
        run_command("prepare", folder / f"train.{language}", "-l", language, *outputs)
    trees = "--trees", folder / "train.parses", "--trees-output", folder / "tokens.parses"
    run_command("prepare", folder / "train.en", "--model", folder / "en.json", "-o", folder / "leaves", *trees)
    run_command("lm", folder / "tokens.fr", "--order", 3, "--stored", folder / "lm.bin")


def assemble_system(folder, grammar):
    aligned = folder / "tokens.fr", folder / "train.links", "-o", folder / f"{grammar}-rules"
    if grammar == "tree":
        run_command("extract-trees", folder / "tokens.parses", *aligned)
    else:
        run_command("extract", folder / "tokens.en", *aligned, "--grammar", grammar)
    models = "--rules", folder / f"{grammar}-rules/rules.store", "--lm", folder / "lm.bin"
    texts = "--source-model", folder / "en.json", "--target-model", folder / "fr.json"
    run_command("assemble", *models, *texts, "--respell-from", folder / "tokens.en", "-o", folder / grammar)
    return folder / grammar
