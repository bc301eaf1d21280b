"""From aligned text to a system: the commands that make its rules and its other bilingual models, and `assemble`."""

import inspect
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from smtflow.cli.corpus import Columns, Languages, corpus_reading, in_utf8
from smtflow.cli.options import (
    Assignments,
    Encoding,
    MemoryMb,
    Normalize,
    Plugins,
    ShardText,
    Statistics,
    Threads,
    given,
    parse_assignments,
    parse_shard,
)
from smtflow.cli.outputs import Writes
from smtflow.cli.workflow import Source, Target
from smtflow.core.errors import InputError
from smtflow.core.files import write_text
from smtflow.core.resources import DEFAULT_MEMORY_MB
from smtflow.decode.features import TRAINED_MODELS
from smtflow.system import names

if TYPE_CHECKING:
    from smtflow.align.links import Links
    from smtflow.text.corpus import Bitext

app = typer.Typer()

_FILES = "Tokenized source and target text, or both in one file ('src ||| trg', a table or TMX); then their links."

RULES_FOLDER = Writes((names.RULES, names.DECODER, "moses.ini"))
AlignedText = Annotated[list[Path], typer.Argument(metavar="SRC TRG LINKS", help=_FILES)]
MoreLinks = Annotated[
    list[Path] | None, typer.Option("--join", help="Another alignment of the same text, whose counts are added.")
]
MaxLength = Annotated[
    int | None,
    typer.Option(min=1, help="Leave out pairs with a longer side, an empty side, or lengths more unequal than 9 to 1."),
]
SourceModel = Annotated[Path, typer.Option(help="The text model of the source language.")]
TargetModel = Annotated[Path, typer.Option(help="The text model of the target language.")]
LexicalWeights = Annotated[
    Path | None, typer.Option(help="What `lexical-weights --stored` wrote for this text; by default they are counted.")
]


def _text_and_links(files: list[Path], more_links: list[Path] | None) -> tuple[Path, Path | None, list[Path]]:
    if len(files) not in (2, 3):
        raise InputError("give the source text, the target text and the links; or one file for both sides, and links")
    return files[0], files[1] if len(files) == 3 else None, [files[-1], *(more_links or [])]


@app.command()
def lexical_weights(
    files: AlignedText,
    stored: Annotated[
        Path | None, Writes(), typer.Option(help="Write both tables in the form that `extract` reads.")
    ] = None,
    f2e: Annotated[
        Path | None, Writes(), typer.Option(help="Write Moses's lex.f2e: target, source, w(target|source).")
    ] = None,
    e2f: Annotated[
        Path | None, Writes(), typer.Option(help="Write Moses's lex.e2f: source, target, w(source|target).")
    ] = None,
    join: MoreLinks = None,
    max_length: MaxLength = None,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Estimate the word translation tables, in both directions, that rules get their lexical weights from."""
    paths = _text_and_links(files, join)
    if not (stored or f2e or e2f):
        raise InputError("nothing to write; give --stored, --f2e or --e2f")

    from smtflow.system.extraction import AlignedFiles, write_lexical_weights

    aligned = AlignedFiles(*paths, corpus_reading(encoding, normalize, languages, columns), max_length)
    write_lexical_weights(aligned, stored, f2e, e2f)


@app.command()
def extract(
    files: AlignedText,
    output: Annotated[
        Path, RULES_FOLDER, typer.Option("-o", "--output", help="The folder for rules.store and decoder.ini.")
    ],
    grammar: Annotated[str | None, typer.Option(help="phrase (the default) or hiero.")] = None,
    smoothing: Annotated[str | None, typer.Option(help="none, good-turing (the default) or kneser-ney.")] = None,
    lm: Annotated[list[Path] | None, typer.Option(help="A language model, for the .ini files to name.")] = None,
    moses: Annotated[bool, typer.Option("--moses", help="Also write Moses's text tables and moses.ini.")] = False,
    only_for: Annotated[
        list[Path] | None, typer.Option(help="Give Moses's tables only the rules that can apply to this text.")
    ] = None,
    join: MoreLinks = None,
    max_length: MaxLength = None,
    lexical_weights: LexicalWeights = None,
    shard: ShardText = None,
    from_shard: Annotated[
        list[Path] | None, typer.Option(help="Score the rules of a shard.store that --shard wrote; give all of them.")
    ] = None,
    statistics: Statistics = None,
    assignments: Assignments = None,
    languages: Languages = None,
    columns: Columns = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
    memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
    threads: Threads = None,
) -> None:
    """Extract and score phrase pairs or hierarchical rules, as Moses's train-model.perl does."""
    from smtflow.core.settings import parse_settings
    from smtflow.grammar.settings import GrammarSettings

    options = parse_assignments(assignments) | given(grammar=grammar, smoothing=smoothing)
    settings = parse_settings(GrammarSettings, options)
    paths, part = _text_and_links(files, join), parse_shard(shard)
    if only_for and not moses:
        raise InputError("--only-for filters Moses's tables; add --moses")
    if part and (from_shard or moses or statistics):
        raise InputError("--shard scores no rules; give --from-shard, --moses and --statistics to the run that does")

    from smtflow.system.extraction import AlignedFiles, OutputFolder, extract_rule_shard, extract_rules

    aligned = AlignedFiles(*paths, corpus_reading(encoding, normalize, languages, columns), max_length)
    if part:
        extract_rule_shard(aligned, settings, output, part, threads, memory_mb)
        return
    rule_count = extract_rules(
        aligned,
        settings,
        OutputFolder(output, lm or []),
        lexical_weights=lexical_weights,
        shards=from_shard or [],
        moses=moses,
        only_for=only_for or [],
        threads=threads,
        memory_mb=memory_mb,
    )
    if statistics:
        write_text(statistics, json.dumps({"rules": rule_count}) + "\n")


@app.command()
def combine_rules(
    tables: Annotated[list[Path], typer.Argument(metavar="TABLE...", help="Rule stores or Moses's text tables.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The rule store to write.")],
    method: Annotated[
        Literal["interpolate", "fill-up"], typer.Option(help="Mix the tables, or take each rule from the first.")
    ] = "interpolate",
    dev: Annotated[
        list[Path] | None, typer.Option(help="The raw source and, repeated, target to choose the tables' weights on.")
    ] = None,
    source_model: Annotated[Path | None, typer.Option(help="The text model of the dev set's source.")] = None,
    target_model: Annotated[Path | None, typer.Option(help="The text model of the dev set's target.")] = None,
    statistics: Statistics = None,
    encoding: Encoding = None,
) -> None:
    """Combine the rule tables of several corpora into one."""
    from smtflow.system.rule_sources import RawDevSet, combine_rules

    dev_set = None
    if dev or source_model or target_model:
        if method != "interpolate" or len(dev or ()) != 2 or not (dev and source_model and target_model):
            raise InputError("to weigh an interpolation, give --dev twice, with --source-model and --target-model")
        dev_set = RawDevSet((dev[0], dev[1]), (source_model, target_model), encoding)
    figures = combine_rules(tables, method, dev_set, output)
    if statistics:
        write_text(statistics, json.dumps(figures) + "\n")


@app.command()
def dictionary_rules(
    dictionary: Annotated[Path, typer.Argument(help="A word list or a table, with an entry on each line.")],
    source_model: SourceModel,
    target_model: TargetModel,
    output: Annotated[
        Path,
        Writes((names.RULES, names.TARGET_MODEL)),
        typer.Option("-o", "--output", help="The folder for rules.store, and for a target.json that knows its words."),
    ],
    grammar: Annotated[Literal["phrase", "hiero"], typer.Option(help="That of the system's other rules.")] = "phrase",
    encoding: Encoding = None,
) -> None:
    """Turn a bilingual dictionary into a rule table, for `assemble --dictionary`."""
    from smtflow.system.rule_sources import write_dictionary_rules

    with in_utf8(dictionary, encoding) as entries:
        write_dictionary_rules(entries, (source_model, target_model), grammar == "hiero", output)


def _with_an_option_for_each_model(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer an option for each of the trained models in the place of `**models`."""
    signature = inspect.signature(command)
    *parameters, _ = signature.parameters.values()
    for name, model in TRAINED_MODELS.items():
        if name not in signature.parameters:
            annotation = Annotated[Path | None, typer.Option(help=f"{model.role[0].upper()}{model.role[1:]}.")]
            command.__annotations__[name] = annotation
            parameters.append(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            )
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return command


@app.command()
@_with_an_option_for_each_model
def assemble(
    rules: Annotated[Path, typer.Option(help="The rules.store that `extract` or `extract-trees` wrote.")],
    lm: Annotated[list[Path], typer.Option(help="An n-gram model of words or of classes; repeat for several.")],
    source_model: SourceModel,
    target_model: TargetModel,
    output: Annotated[Path, Writes(names.SYSTEM), typer.Option("-o", "--output", help="The folder for the system.")],
    dictionary: Annotated[Path | None, typer.Option(help="The rules.store that `dictionary-rules` wrote.")] = None,
    rerank: Annotated[
        int, typer.Option(min=0, help="Use the neural model only to rerank this many best translations.")
    ] = 0,
    pretrained_lm: Annotated[
        str | None, typer.Option(metavar="NAME|FOLDER", help="A pretrained causal language model to rerank with.")
    ] = None,
    pretrained_nbest: Annotated[int | None, typer.Option(help="How many translations it reranks; 20 if unset.")] = None,
    rule_values: Annotated[
        list[Path] | None, typer.Option(help="What `rule-values` wrote; repeat for several.")
    ] = None,
    reranker: Annotated[list[str] | None, typer.Option(help="A plugin's reranker; repeat for several.")] = None,
    lengths_from: Annotated[
        list[Path] | None, typer.Option(help="The prepared source of training and, repeated, its target.")
    ] = None,
    deletion_below: Annotated[
        float, typer.Option(min=0, help="Let source words go untranslated if those texts' length ratio is below this.")
    ] = 0,
    respell_from: Annotated[
        Path | None, typer.Option(help="The prepared source text of training, whose words stand in for OOV words.")
    ] = None,
    distortion_limit_from: Annotated[
        Path | None, typer.Option(help="A file that holds the distortion limit, unless --set gives one.")
    ] = None,
    assignments: Assignments = None,
    **models: Path | None,
) -> None:
    """Put trained models together as a system with default weights. --set takes the settings of the search."""
    from smtflow.core.settings import parse_settings
    from smtflow.decode.settings import SearchSettings
    from smtflow.lm.settings import PretrainedLmSettings
    from smtflow.system.assembly import ModelFiles, assemble_system, read_distortion_limit

    if rerank and models["neural_lm"] is None:
        raise InputError("--rerank is for a neural language model; add --neural-lm")
    if pretrained_nbest and pretrained_lm is None:
        raise InputError("--pretrained-nbest is for a pretrained model; add --pretrained-lm")
    if (lengths_from or deletion_below) and len(lengths_from or ()) != 2:
        raise InputError("give --lengths-from twice, for the source and for the target")
    options = parse_assignments(assignments)
    if options.get("distortion_limit") is None:
        options.pop("distortion_limit", None)
        if distortion_limit_from is not None:
            options["distortion_limit"] = read_distortion_limit(distortion_limit_from)
    pretrained = given(model=pretrained_lm, nbest=pretrained_nbest)
    assemble_system(
        ModelFiles(rules, lm, given(**models), dictionary),
        (source_model, target_model),
        output,
        parse_settings(SearchSettings, options),
        rerank=rerank,
        respell_from=respell_from,
        lengths_from=lengths_from or (),
        deletion_below=deletion_below,
        pretrained_lm=parse_settings(PretrainedLmSettings, pretrained) if pretrained else None,
        rule_values=rule_values or (),
        rerankers=reranker or (),
    )


@app.command()
def rule_values(
    feature: Annotated[str, typer.Argument(metavar="NAME", help="A plugin's rule feature.")],
    rules: Annotated[list[Path], typer.Argument(metavar="RULES...", help="Each of a system's rule tables.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The file for `assemble --rule-values`.")],
    plugin: Plugins = None,
) -> None:
    """Compute a plugin's rule feature for every rule."""
    from smtflow.decode.features import RULE_FEATURES
    from smtflow.decode.rule_values import write_rule_values

    if (found := RULE_FEATURES.plugin(feature)) is None:
        raise InputError(f"the decoder computes '{feature}' itself; add it with --set extra_features in `assemble`")
    write_rule_values(found, rules, output)


LinksFile = Annotated[Path, typer.Argument(metavar="LINKS", help="Their links.")]
Model = Annotated[Path, typer.Option("-o", "--output", help="The model to write.")]


def _read_linked(
    source: Path, target: Path, links: Path, encoding: str | None, normalize: bool
) -> tuple["Bitext", "Links"]:
    from smtflow.system.extraction import AlignedFiles
    from smtflow.text.formats.plain import Reading

    return AlignedFiles(source, target, [links], Reading(encoding, normalize)).read_linked()


def _add_training_command(name: str, trainer: str, settings_class: str, role: str) -> None:
    @app.command(name.replace("_", "-"), help=f"Train {role} on aligned text.")
    def train(
        source: Source,
        target: Target,
        links: LinksFile,
        output: Model,
        assignments: Assignments = None,
        encoding: Encoding = None,
        normalize: Normalize = True,
        memory_mb: MemoryMb = DEFAULT_MEMORY_MB,
        threads: Threads = None,
    ) -> None:
        from smtflow.core.settings import parse_settings

        settings = parse_settings(resolve_name(settings_class), parse_assignments(assignments))
        read = partial(_read_linked, source, target, links, encoding, normalize)
        resolve_name(trainer)(read, output, settings, threads, memory_mb)


for _name, _model in TRAINED_MODELS.items():
    if _model.trainer and _model.settings:
        _add_training_command(_name, _model.trainer, _model.settings, _model.role)


@app.command()
def morphology(
    source: Source,
    target: Target,
    links: LinksFile,
    output: Model,
    source_model: Annotated[
        Path | None, typer.Option(help="The text model of the source language, which knows how its words are cased.")
    ] = None,
    encoding: Encoding = None,
    normalize: Normalize = True,
) -> None:
    """Learn how to take OOV words apart into known words and names."""
    from smtflow.bilingual.morphology import learn_morphology
    from smtflow.text.text_model import TextModel

    usual_forms = TextModel.load(source_model).casing.usual_forms if source_model else {}
    learn_morphology(*_read_linked(source, target, links, encoding, normalize), usual_forms).save(output)
