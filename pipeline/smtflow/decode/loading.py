"""Opening a system: the search or program that its configuration calls for, behind the Decoder interface."""

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.decode.config import DecoderConfig
from smtflow.decode.decoder import Decoder
from smtflow.decode.ini.reading import read_config
from smtflow.decode.language_models import LanguageModels
from smtflow.decode.search import Search, SearchDecoder


def load_decoder(system: StrPath | DecoderConfig, threads: int | None = None) -> Decoder:
    """Load the models of a `moses.ini`, or of a configuration."""
    config = system if isinstance(system, DecoderConfig) else read_config(system)
    if config.moses is not None:
        from smtflow.decode.external.decoder import MosesDecoder

        return MosesDecoder(config, threads)
    return SearchDecoder(_load_search(config, LanguageModels(config), threads))


def _load_search(config: DecoderConfig, models: LanguageModels, threads: int | None) -> Search:
    """Searches are imported late, so that a system loads the kernels of its own only."""
    if config.grammar == "phrase":
        from smtflow.decode.phrase.search import PhraseSearch, load_phrase_table

        return PhraseSearch(config, models, load_phrase_table(config, threads))
    if config.grammar == "hiero":
        from smtflow.decode.chart.search import ChartSearch

        return ChartSearch(config, models, threads)
    raise InputError(f"there is no search for a {config.grammar} grammar")
