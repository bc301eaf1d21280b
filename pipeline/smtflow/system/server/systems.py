"""The systems that a server offers, and how a request is answered with one of them.

Much of a search's cost is paid once for a batch. So whatever has arrived while the workers were busy is decoded as one
batch, and a lone request waits for nothing. A large request goes in slices, between which others get their turn, and
at which it ends if its client has gone.
"""

import functools
import itertools
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import babel.localedata
import langcodes
from starlette.exceptions import HTTPException

from smtflow.core.errors import InputError, suggest
from smtflow.core.resources import thread_count
from smtflow.system.documents.html import translate_html
from smtflow.system.glossary import Glossary
from smtflow.system.pipeline import GlossaryFile, Pipeline, SearchFunction
from smtflow.system.searching import PartSearch, SearchResult, SearchTask, SentencePart, sentence_ranges
from smtflow.system.server.parameters import MAX_CHOICES, TranslationRequest, invalid
from smtflow.text.languages import can_serve, is_language, language_tag, matching_languages
from smtflow.text.streams import in_blocks

_WORDS_IN_SLICE = 500
_WORDS_IN_BATCH = 1500
_DETECTED_CHARACTERS = 200
_MOST_WORKERS = 8
_CLIENT_CLOSED = 499  # as nginx logs it
_WEBLATES_PROBE = (["test"], "en", "de")

request_abandoned: ContextVar[threading.Event] = ContextVar("request_abandoned")
"""In a request's thread, the event that is set when nobody waits for its answer any more."""


class _Slice(NamedTuple):
    parts: list[SentencePart]
    nbest: int
    results: Future[list[list[SearchResult]]]
    abandoned: threading.Event

    @property
    def word_count(self) -> int:
        return sum(map(_word_count, self.parts))


class BatchingSearch:
    """Stands in for the search of sentences. Each request's thread calls it, and waits for its own results."""

    def __init__(self, search: PartSearch, workers: int) -> None:
        self._search, self._workers = search, workers
        self._pool = ThreadPoolExecutor(workers, "decoder")
        self._waiting: list[_Slice] = []
        self._lock = threading.Lock()

    def __call__(self, parts: Sequence[SentencePart], nbest: int) -> list[list[SearchResult]]:
        results, abandoned = [], request_abandoned.get(threading.Event())
        slices = (_Slice(some, nbest, Future(), abandoned) for some in _sliced(parts))
        for wave in in_blocks(slices, self._workers):
            for piece in wave:
                with self._lock:
                    self._waiting.append(piece)
                self._pool.submit(self._decode_waiting)
            results += [lists for piece in wave for lists in piece.results.result()]
        return results

    def _decode_waiting(self) -> None:
        """Runs once for each slice, and finds nothing to do if an earlier batch took it along."""
        batch: list[_Slice] = []
        with self._lock:
            others, room = [], _WORDS_IN_BATCH
            for piece in self._waiting:
                if piece.abandoned.is_set():
                    piece.results.set_exception(HTTPException(_CLIENT_CLOSED, "The client has gone"))
                elif not batch or (piece.nbest == batch[0].nbest and piece.word_count <= room):
                    batch.append(piece)
                    room -= piece.word_count
                else:
                    others.append(piece)
            self._waiting = others
        if batch:
            self._decode(batch)

    def _decode(self, batch: list[_Slice]) -> None:
        try:
            results = iter(self._search([part for piece in batch for part in piece.parts], batch[0].nbest))
        except Exception as error:
            if len(batch) == 1:
                batch[0].results.set_exception(error)
                return
            for piece in batch:  # so that only the request which caused the error fails
                self._decode([piece])
        else:
            for piece in batch:
                piece.results.set_result([next(results) for _ in piece.parts])


def _word_count(part: SentencePart) -> int:
    """Each translation of a term costs about as much as a word."""
    return len(part.words) + sum(len(term.forms) for term in part.terms)


def _sliced(parts: Sequence[SentencePart]) -> Iterator[list[SentencePart]]:
    start = words = 0
    for end, part in enumerate(parts, 1):
        words += _word_count(part)
        if words >= _WORDS_IN_SLICE or end == len(parts):
            yield list(parts[start:end])
            start, words = end, 0


class ServedSystem(NamedTuple):
    name: str
    source: str
    """A BCP 47 tag, as is `target`."""
    target: str
    pipeline: Pipeline


def system_names(folders: Sequence[Path]) -> list[str]:
    """The folders' own names, with a number after one that is taken."""
    names: list[str] = []
    for folder in folders:
        stem = folder.absolute().name
        choices = [stem, *(f"{stem}-{number}" for number in range(2, len(folders) + 1))]
        names.append(next(name for name in choices if name not in names))
    return names


def load_system(
    name: str, folder: Path, glossary: GlossaryFile | None, max_words: int, threads: int | None
) -> ServedSystem:
    batching = functools.partial(BatchingSearch, workers=min(thread_count(threads), _MOST_WORKERS))
    pipeline = Pipeline.load(folder, glossary, threads=1, max_words=max_words, batching=batching)
    if pipeline.source.takes_trees:
        raise InputError("a tree system translates parses, which clients don't send; serve another system", folder)
    # So that the first request doesn't wait for kernels to load, whatever it asks for.
    pipeline.with_glossary(Glossary([("smtflow", "smtflow")])).describe_texts(["This is smtflow."], alternatives=1)
    source, target = map(language_tag, pipeline.languages)
    limited = functools.partial(_search_within_limit, pipeline.search, max_words)
    return ServedSystem(name, source, target, replace(pipeline, search=limited))


def _search_within_limit(
    search: SearchFunction, max_words: int, tasks: Sequence[SearchTask], nbest: int
) -> list[list[SearchResult]]:
    for task in tasks:
        words = task.sentence.words
        if len(words) > max_words and (longest := max(map(len, sentence_ranges(words)))) > max_words:
            raise invalid(f"a sentence of {longest} words exceeds the limit of {max_words}; split it")
    return search(tasks, nbest)


def language_list(systems: Sequence[ServedSystem]) -> list[dict[str, Any]]:
    """The answer of `/languages`. Clients take a language that isn't listed for unsupported, even as a target."""
    pairs = {pair for system in systems for pair in itertools.product(*map(_listed_as, (system.source, system.target)))}
    return [
        {
            "code": code,
            "name": langcodes.get(code).display_name() if is_language(code) else code,
            "targets": sorted(target for source, target in pairs if source == code),
        }
        for code in sorted({code for pair in pairs for code in pair})
    ]


def _listed_as(tag: str) -> set[str]:
    """Also without its region, since Weblate shortens its own codes to find a match, but never ours.

    A language with several scripts keeps its script, or Weblate would shorten `zh-Hant` and get `zh-Hans`.
    """
    if not is_language(tag) or not ((named := langcodes.get(tag)).territory or named.script):
        return {tag}
    language, script = str(named.language), named.maximize().script
    is_usual = script == langcodes.get(language).maximize().script
    has_one_script = is_usual and not babel.localedata.exists(f"{language}_{script}")
    return {tag, language if has_one_script else f"{language}-{script}"}


def detect_languages(systems: Sequence[ServedSystem], texts: Sequence[str]) -> list[dict[str, Any]]:
    """The systems' source languages, the likeliest first, by the percentage of the text's letters in known words."""
    sample = " ".join(" ".join(texts).split())[:_DETECTED_CHARACTERS]
    letters = sum(map(str.isalpha, sample))
    confidences: dict[str, float] = {}
    for system in systems:
        if system.source not in confidences:
            (result,) = system.pipeline.describe_texts([sample], alternatives=0)
            unknown = "".join(word.text for word in result.unknown_words)
            share = 1 - sum(map(str.isalpha, unknown)) / letters if letters else 0.0
            confidences[system.source] = float(round(100 * share))
    ranked = sorted(confidences, key=lambda language: -confidences[language])
    return [{"confidence": confidences[language], "language": language} for language in ranked]


def answer(systems: Sequence[ServedSystem], request: TranslationRequest) -> Mapping[str, Any]:
    """The answer of `/translate`. It blocks until the texts are translated."""
    try:
        system, detected = _choose_system(systems, request)
    except HTTPException:
        # Weblate accepts a server only if it translates this word from English into German, whatever it lists.
        if (request.texts, request.source, request.target) != _WEBLATES_PROBE or request.system:
            raise
        return {"translatedText": request.texts if request.is_batch else request.texts[0]}
    pipeline = system.pipeline
    if request.glossary:
        pipeline = pipeline.with_glossary(Glossary.from_terms(request.glossary))
        pipeline = replace(pipeline, search=_with_few_choices(pipeline.search))
    columns = _translate(pipeline, request)
    if detected is not None:
        columns["detectedLanguage"] = [detected] * len(request.texts)
    return columns if request.is_batch else {field: values[0] for field, values in columns.items()}


def _with_few_choices(search: SearchFunction) -> SearchFunction:
    """A search for one request. Each further translation of a term adds to the work wherever the term occurs."""
    choices = 0

    def limited(tasks: Sequence[SearchTask], nbest: int) -> list[list[SearchResult]]:
        nonlocal choices
        choices += sum(len(term.forms) - 1 for task in tasks for term in task.terms)
        if choices > MAX_CHOICES:
            raise invalid(f"the text's terms have over {MAX_CHOICES} other translations to choose from; send less text")
        return search(tasks, nbest)

    return limited


def _translate(pipeline: Pipeline, request: TranslationRequest) -> dict[str, list[Any]]:
    """Each field of the answer, with a value for each text."""
    if request.is_html:
        if request.details:
            raise invalid("details are given only for the format text")
        pages = [translate_html(text, pipeline.translate_markup, pipeline.languages) for text in request.texts]
        return {"translatedText": pages, **({"alternatives": [[]] * len(pages)} if request.alternatives else {})}
    if not (request.alternatives or request.details):
        return {"translatedText": pipeline.translate_texts(request.texts)}
    results = pipeline.describe_texts(request.texts, request.alternatives)
    columns: dict[str, list[Any]] = {"translatedText": [result.text for result in results]}
    if request.alternatives:
        columns["alternatives"] = [[other.text for other in result.alternatives] for result in results]
    if request.details:
        columns["details"] = [result.to_dict() for result in results]
    return columns


def _serving(wanted: str, offered: set[str]) -> list[str]:
    return matching_languages(wanted, [tag for tag in offered if can_serve(wanted, tag)])


def _choose_system(
    systems: Sequence[ServedSystem], request: TranslationRequest
) -> tuple[ServedSystem, dict[str, Any] | None]:
    """The first system that fits the request best, and the language that was detected if the source is `auto`."""
    languages = {code for system in systems for code in (system.source, system.target)}
    source, target = request.source[:40], request.target[:40]
    for wanted in (target,) if source == "auto" else (source, target):
        if not _serving(wanted, languages):
            raise HTTPException(400, f"{wanted} is not supported")
    names = [system.name for system in systems]
    if request.system is not None and request.system not in names:
        raise invalid(f"there is no system '{request.system[:100]}'; {suggest(request.system[:100], names)}")
    fitting = [system for system in systems if request.system in (None, system.name)]
    if source != "auto":
        sources = _serving(source, {system.source for system in fitting})
        fitting = [system for system in fitting if system.source in sources]
    targets = _serving(target, {system.target for system in fitting})
    if not (fitting := [system for system in fitting if system.target in targets]):
        raise HTTPException(400, f"{target} is not available as a target language from {source}")
    if source != "auto":
        return fitting[0], None
    detected = detect_languages(fitting, request.texts)[0]
    return next(system for system in fitting if system.source == detected["language"]), detected
