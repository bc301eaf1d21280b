"""Small synthetic Hiero and tree-to-string systems. `tiny_phrases` has the phrase-based one."""

from random import Random

from lm.plain_lm import format_arpa, kneser_ney
from smtflow.decode.config import new_config
from smtflow.grammar.moses.writing import write_glue_grammar
from smtflow.grammar.tree.store import SCORE_COUNT
from smtflow.text.trees.tree import bracketed, words_of
from tiny_phrases import write_system
from tree_listing import build, random_pair, symbols_of

GRAMMARS = ("phrase", "hiero", "tree")
SWAP = [(["a"], ["x"], 1), (["b"], ["y", "z"], 1), ([0, "of", 1], [1, "'s", 0], 1)]


def table_line(source, target, probability):
    """Nonterminals are numbers. The first words of the two sides are linked."""
    links = [f"{place}-{target.index(child)}" for place, child in enumerate(source) if isinstance(child, int)]
    words = [[place for place, symbol in enumerate(side) if isinstance(symbol, str)] for side in (source, target)]
    links += [f"{words[0][0]}-{words[1][0]}"] if all(words) else []
    sides = [" ".join("[X][X]" if isinstance(symbol, int) else symbol for symbol in side) for side in (source, target)]
    return f"{sides[0]} [X] ||| {sides[1]} [X] ||| {probability} ||| {' '.join(links)}\n"


def chart_system(folder, rules, search=None, orders=(3,), neural=None):
    random = Random(0)
    models = [kneser_ney([random.choices("xyz", k=random.randrange(6)) for _ in range(15)], order) for order in orders]
    paths = [folder / f"lm{number}" for number in range(len(models))]
    for path, model in zip(paths, models, strict=True):
        path.write_text(format_arpa(model))
    (folder / "rules").write_text("".join(table_line(*rule) for rule in rules))
    write_glue_grammar(folder / "glue")
    return new_config(
        "hiero", folder / "rules", paths, search, score_count=1, glue=folder / "glue", neural_lm=neural
    ), models


def random_rules(random):
    sources = [
        ["a"],
        ["a"],
        ["b"],
        ["b"],
        ["a", "b"],
        ["a", 0],
        [0, "b"],
        [0, "c", 1],
        [0, "a", 1],
        ["b", 0, "a"],
        [0, 1],
    ]
    for source in sources:
        target = [symbol for symbol in source if isinstance(symbol, int)] + random.choices("xyz", k=random.randrange(3))
        random.shuffle(target)
        yield source, target, round(random.uniform(0.1, 1), 3)


def tree_system(folder, pairs, markov, search=None, neural=None, **settings):
    grammar, _ = build(folder, pairs, markov, **settings)
    (folder / "lm").write_text(format_arpa(kneser_ney([target for _, target, _ in pairs], 3)))
    model = None if markov is None else folder / "markov"
    config = new_config(
        "tree", folder / "rules", [folder / "lm"], search, score_count=SCORE_COUNT, rule_markov=model, neural_lm=neural
    )
    return grammar, config


def any_system(folder, grammar):
    """A configuration, some sentences as the decoder takes them, and the words of each."""
    random = Random(1)
    if grammar == "tree":
        pairs = [random_pair(random, 3) for _ in range(30)]
        trees = [symbols_of(tree) for tree, _, _ in pairs]
        config = tree_system(folder, pairs, {}, tree_rules="composed")[1]
        return config, list(map(bracketed, trees)), list(map(words_of, trees))
    config = write_system(folder) if grammar == "phrase" else chart_system(folder, list(random_rules(random)))[0]
    words = [random.choices("abcq", [3, 3, 2, 1], k=random.randint(1, 8)) for _ in range(30)]
    return config, list(map(" ".join, words)), words
