"""Decoding a file or a pipe as Moses's command does. A line from a pipe is answered before the next is waited for."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import BinaryIO, Literal, cast

from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, open_output, open_raw
from smtflow.core.resources import chunk_ranges
from smtflow.decode.config import DecoderConfig
from smtflow.decode.constraints import Constraint, ForcedTranslation, ReorderingWall
from smtflow.decode.decoder import SENTENCES_A_BATCH, Decoder, SentenceError
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.parameters import Parameters, ParameterValue, is_switched_on, parse_count, single_value
from smtflow.decode.nbest import NBestLists, format_nbest, link_lines
from smtflow.text.formats.plain import Reading, read_blocks
from smtflow.text.trees.tree import parse_penn, words_of

XmlMode = Literal["pass-through", "ignore", "exclusive", "inclusive", "constraint"]

_TAG_START = re.compile(r"<[/A-Za-z]")
_TAG = re.compile(r"""<(/?)([^\s<>/"]*+)((?:"(?:\\"|[^"])*+"|[^<>"])*+)>""")
_ATTRIBUTE = re.compile(r'''(?<![\w-])([\w-]++)="((?:\\"|[^"])*+)"''')
_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")
_UNSUPPORTED = {
    "zone": "put a <wall/> on each side of its words instead",
    "ne": 'write <x translation="…"> instead',
    **dict.fromkeys(("update", "weight-overwrite", "coord"), "leave it out"),
}


def parse_markup(line: str, mode: XmlMode, split: Callable[[str], list[str]]) -> tuple[list[str], list[Constraint]]:
    """A line's words and constraints. `split` cuts text into tokens. Raises an InputError that names no line."""
    if mode == "pass-through":
        return split(line), []
    words: list[str] = []
    constraints: list[Constraint] = []
    open_elements: list[tuple[str, int, str]] = []
    position = 0
    while found := _TAG_START.search(line, position):
        if (tag := _TAG.match(line, found.start())) is None:
            raise InputError("a tag or its quotation is not closed; close it, or write < as &lt;")
        words += split(line[position : tag.start()])
        (closes, name, attributes), position = tag.groups(), tag.end()
        if not closes:
            open_elements.append((name, len(words), attributes))
        if closes or attributes.endswith("/"):
            if not open_elements or open_elements[-1][0] != name:
                raise InputError(f"</{name}> closes no open <{name}>; nest the tags properly")
            constraints += _constraints_of(*open_elements.pop(), len(words), mode)
    if open_elements:
        raise InputError(f"<{open_elements[-1][0]}> is never closed; close it, or write < as &lt;")
    return words + split(line[position:]), constraints


def _constraints_of(name: str, start: int, attribute_text: str, end: int, mode: XmlMode) -> list[Constraint]:
    """What an element around the words `start:end` demands."""
    attributes = dict(_ATTRIBUTE.findall(attribute_text))
    if name in _UNSUPPORTED:
        raise InputError(f"<{name}> is not supported; {_UNSUPPORTED[name]}")
    if "span" in attributes:
        if (span := _SPAN.fullmatch(attributes["span"])) is None:
            raise InputError(f'span="{attributes["span"]}" is not a span; give its first and last word, as in 2-3')
        start, end = int(span[1]), int(span[2] or span[1]) + 1
    if name == "wall":
        return [ReorderingWall(position) for position in range(start, min(end, start + 10_000) + 1)]
    texts = [attributes[key] for key in ("translation", "english") if attributes.get(key)]  # the second is an old name
    if not texts or start == end or mode == "ignore" or mode == "pass-through":
        return []
    forms = tuple("||".join(texts).split("||"))
    try:
        probabilities = tuple(map(float, attributes["prob"].split("||"))) if attributes.get("prob") else None
    except ValueError:
        raise InputError(f'prob="{attributes["prob"]}" is not a list of numbers; write it as 0.8||0.2') from None
    return [ForcedTranslation(start, end, forms, probabilities or (1.0,) * len(forms), mode)]


MAX_NBEST = 1_000_000

_MAX_THREADS = 1024
_HYPOTHESES_AT_ONCE = 400_000
_SEGMENT = re.compile(r"<seg\b[^>]*>(.*?)(?:</seg>|$)", re.IGNORECASE)
_MOSES_TOKEN = re.compile(r"[^ \t]+")


@dataclass(frozen=True)
class CommandOptions:
    """The parameters that say what to read and write, rather than how to translate."""

    input: str
    reading: Reading
    split: Callable[[str], list[str]]
    """Cuts input text into tokens."""
    xml_mode: XmlMode
    output: str
    links_in_output: bool
    links_path: str | None
    unknowns_path: str | None
    unknown_marks: tuple[str, str] | None
    """What to write before and after each unknown word."""
    report_segmentation: bool
    nbest_path: str | None
    nbest: int
    distinct: bool
    links_in_nbest: bool
    threads: int | None
    quiet: bool
    moses: str | None


def command_options(parameters: Parameters, as_moses: bool = False) -> CommandOptions:
    """With `as_moses` the input is read exactly as Moses reads it: accents stay as they are, and only spaces and tabs
    separate tokens."""

    def text_of(name: str, default: str | None = None) -> str | None:
        return value.text if (value := single_value(parameters, name)) else default

    threads = single_value(parameters, "threads") or ParameterValue("all")
    nbest_path, nbest, distinct = _nbest_list(parameters)
    marks = text_of("unknown-word-prefix", "UNK") or "", text_of("unknown-word-suffix") or ""
    return CommandOptions(
        input=text_of("input-file") or STANDARD_STREAM,
        reading=Reading(text_of("encoding"), not (as_moses or is_switched_on(parameters, "no-normalize"))),
        split=_MOSES_TOKEN.findall if as_moses else str.split,
        xml_mode=cast(XmlMode, text_of("xml-input", "pass-through")),
        output=text_of("output") or STANDARD_STREAM,
        links_in_output=is_switched_on(parameters, "print-alignment-info"),
        links_path=text_of("alignment-output-file"),
        unknowns_path=text_of("output-unknowns"),
        unknown_marks=marks if is_switched_on(parameters, "mark-unknown") else None,
        report_segmentation=is_switched_on(parameters, "report-segmentation"),
        nbest_path=nbest_path,
        nbest=nbest,
        distinct=distinct,
        links_in_nbest=is_switched_on(parameters, "print-alignment-info-in-n-best"),
        threads=None if threads.text == "all" else parse_count(threads.text, "threads", threads, 1, _MAX_THREADS),
        quiet=text_of("verbose") == "0",
        moses=text_of("moses-program"),
    )


def _nbest_list(parameters: Parameters) -> tuple[str | None, int, bool]:
    if (values := parameters.get("n-best-list")) is None:
        return None, 1, False
    if len(values) < 2 or [value.text for value in values[2:]] not in ([], ["distinct"]):
        last = (values or [ParameterValue("")])[-1]
        raise last.error("n-best-list is incomplete or has too much; give FILE N [distinct]")
    return values[0].text, parse_count(values[1].text, "the n-best size", values[1], 1, MAX_NBEST), len(values) == 3


def decode_stream(config: DecoderConfig, options: CommandOptions) -> None:
    """Translate the input, and write all the outputs that `options` ask for."""
    _check_supported(config, options)
    with ExitStack() as stack:
        # Files are opened first, so that a wrong name is reported before the models are loaded.
        stack.enter_context(open_raw(options.input))
        output, nbest_file, links_file, unknowns_file = (
            None if path is None else stack.enter_context(open_output(path))
            for path in (options.output, options.nbest_path, options.links_path, options.unknowns_path)
        )
        if options.nbest_path == options.output == STANDARD_STREAM:
            output = None  # as in Moses, the list then takes the place of the translations
        decoder, done = load_decoder(config, options.threads, options.moses), 0
        for lists, unknown_words in _decode_batches(decoder, options):
            best = lists.best()
            texts, links = _annotated_texts(best, options), [] if best.links is None else link_lines(best.links)
            if options.links_in_output:
                texts = [f"{text} ||| {pairs}" for text, pairs in zip(texts, links, strict=True)]
            if nbest_file is not None:
                listed = lists if options.links_in_nbest else replace(lists, links=None)
                _write(nbest_file, format_nbest(listed, decoder.feature_names, done, _annotated_texts(lists, options)))
            for file, lines in ((links_file, links), (unknowns_file, unknown_words), (output, texts)):
                _write(file, (f"{line}\n" for line in lines))
            done += len(lists)


def _check_supported(config: DecoderConfig, options: CommandOptions) -> None:
    has_markup = options.xml_mode != "pass-through"
    if options.report_segmentation and config.grammar != "phrase":
        raise InputError("only a phrase-based system has a segmentation to report; use -print-alignment-info")
    if has_markup and config.grammar == "tree":
        raise InputError("trees cannot have XML markup; leave xml-input out, or use translate --glossary")
    if options.moses and (has_markup or options.report_segmentation or options.unknown_marks or options.unknowns_path):
        flags = "xml-input, report-segmentation, mark-unknown and output-unknowns"
        raise InputError(f"{flags} are not passed on to a Moses program; leave --moses out, or run Moses itself")


def _decode_batches(decoder: Decoder, options: CommandOptions) -> Iterator[tuple[NBestLists, list[str]]]:
    """The lists of each batch of the input and, if they are wanted, a line of unknown words for each sentence."""
    links = options.links_in_output or options.links_in_nbest or options.links_path is not None
    links = links or options.report_segmentation or options.unknown_marks is not None
    size = min(max(1, _HYPOTHESES_AT_ONCE // options.nbest), SENTENCES_A_BATCH)
    for block in read_blocks(options.input, options.reading):
        lines = block.lines()
        for start, end in chunk_ranges(len(lines), size):
            try:
                parsed = [_parse_line(*numbered, options) for numbered in enumerate(lines[start:end])]
                sentences = [words for words, _ in parsed]
                prepared = decoder.prepare(sentences, options.threads, [constraints for _, constraints in parsed])
            except SentenceError as error:
                raise error.at(options.input, block.first_line + start) from None
            unknown_words = []
            if options.unknowns_path is not None:
                for tokens, positions in zip(sentences, decoder.unknown_words(prepared), strict=True):
                    words = _leaves_of(tokens) if decoder.config.grammar == "tree" else tokens
                    unknown_words.append(" ".join(words[position] for position in positions))
            yield decoder.search(prepared, None, options.nbest, options.distinct, options.threads, links), unknown_words


def _parse_line(number: int, line: str, options: CommandOptions) -> tuple[list[str], list[Constraint]]:
    """As in Moses, a line may be a `<seg>` of an SGML test set. Its `id` doesn't change the line's number."""
    segment = _SEGMENT.match(line.lstrip(" \t"))
    try:
        return parse_markup(segment[1] if segment else line, options.xml_mode, options.split)
    except InputError as error:
        raise SentenceError(str(error), number) from None


def _leaves_of(tokens: list[str]) -> list[str]:
    return [word for tree, _ in parse_penn([" ".join(tokens)], blank_is_tree=True) for word in words_of(tree)]


def _annotated_texts(lists: NBestLists, options: CommandOptions) -> list[str]:
    """Each hypothesis's words, with the marks on unknown words and the source spans that `options` ask for."""
    if options.unknown_marks is None and not options.report_segmentation:
        return lists.texts()
    texts = []
    for row in range(len(lists.scores)):
        words = lists.translations.words_of(row)
        if options.unknown_marks is not None and lists.copied is not None:
            for _, position in lists.copied.pairs_of(row):
                words[position] = words[position].join(options.unknown_marks)
        if options.report_segmentation and lists.segments is not None:
            written, (offsets, phrases) = 0, lists.segments
            for start, end, word_count in phrases[offsets[row] : offsets[row + 1]].tolist():
                if word_count:
                    written += word_count
                    words[written - 1] += f" |{start}-{end - 1}|"
        texts.append(" ".join(words))
    return texts


def _write(file: BinaryIO | None, lines: Iterable[str]) -> None:
    if file is not None:
        file.writelines(map(str.encode, lines))
        file.flush()
