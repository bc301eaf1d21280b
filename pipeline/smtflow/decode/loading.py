"""Opening a system: the search or program that its configuration calls for, behind the Decoder interface."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from smtflow.core.files import StrPath
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.decoder import Decoder
from smtflow.decode.features import RULE_VALUES
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.moses.ini import read_config
from smtflow.decode.search.interface import Search, SearchDecoder


def load_decoder(
    system: StrPath | DecoderConfig,
    threads: int | None = None,
    moses: str | None = None,
    as_raw_text: Callable[..., str] | None = None,
) -> Decoder:
    """Load the models of a `moses.ini`, or of a configuration.

    With `moses`, a path or a name on PATH, that program decodes in our place. It must come from the user who is
    running us and never from a stored file, since people open systems that others have made.
    `as_raw_text` turns a translation into what a reranker should read, as `TextModel.as_raw_text` does.
    """
    config = system if isinstance(system, DecoderConfig) else read_config(system)
    for feature in sorted(config.features, key=reranked_count):  # the shortest lists are reranked last
        if reranked_count(feature):
            from smtflow.decode.reranking import Reranker, load_reranker

            score = load_reranker(feature, as_raw_text)
            return Reranker(config, feature, load_decoder(config.without(feature), threads, moses, as_raw_text), score)
    if config.of_kind(RULE_VALUES):
        from smtflow.decode.rule_values import require_own_rules

        require_own_rules(config)
    if moses is not None:
        from smtflow.decode.moses.external import MosesDecoder

        return MosesDecoder(config, moses, threads)
    with ThreadPoolExecutor(1) as pool:
        return SearchDecoder(_load_search(config, pool.submit(LanguageModels, config, threads), threads))


def _load_search(config: DecoderConfig, models: Future[LanguageModels], threads: int | None) -> Search:
    """Tables are read while the language models are. A search is imported late, so that only its kernels load."""
    if config.grammar == "phrase":
        from smtflow.decode.phrase.search import PhraseSearch, PhraseTables

        tables = PhraseTables.load(config, threads)
        return PhraseSearch(config, models.result(), tables)
    if config.grammar == "hiero":
        from smtflow.decode.chart.search import ChartSearch, load_chart_tables

        stores = load_chart_tables(config, threads)
        return ChartSearch(config, models.result(), stores)
    from smtflow.decode.tree.search import TreeSearch

    return TreeSearch(config, models.result())
