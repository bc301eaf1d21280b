"""Back-translation: a system of the reverse direction turns monolingual target text into synthetic training pairs.

The reverse system has the same corpora, dev set and settings, and is planned by the same code as any other. It leaves
out what the user gave for one direction only: a dictionary, a language model of the target, and gold links.
"""

from typing import Any, TypeVar

from smtflow.core.settings import Settings
from smtflow.experiment.config.data import MonolingualText, TrainingData
from smtflow.experiment.config.settings import SystemAligner, SystemSettings
from smtflow.experiment.planning.alignment_steps import AlignmentSteps
from smtflow.experiment.planning.corpus_steps import RawData
from smtflow.experiment.planning.data_steps import DataSteps
from smtflow.experiment.planning.translation_steps import TranslationSteps

AnySettings = TypeVar("AnySettings", bound=Settings)

_OTHER_SIDE = {"source": "target", "target": "source", "both": "both"}


def with_back_translation(real: DataSteps, name: str, system: SystemSettings) -> DataSteps:
    """`real` is the system's data without it."""
    assert system.back_translate is not None
    corpora, file = real.corpora, system.back_translate.text
    text = corpora.sentences("back_translate.text", file, real.owner._replace(place=f"systems.{name}"))
    reverse, (source, target) = _reversed(system), real.languages.values()
    raw = RawData(real.raw_train.reversed(), real.dev.reversed() if real.dev else None, {}, None)
    data = DataSteps(corpora, raw, reverse.data, reverse.text, real.owner, real.corpus_names, (target, source))
    alignment = AlignmentSteps(data, name, reverse)
    links = [alignment.links(aligner).links for aligner in reverse.aligners]
    steps = TranslationSteps(data, name, reverse, alignment.text, links)
    assembly = steps.assembly(steps.extraction())
    built, *_ = steps.tunings(assembly) or [assembly]
    return real.with_synthetic(steps.translation(built, 0, "the monolingual text back", text).text, file)


def _reversed(system: SystemSettings) -> SystemSettings:
    subwords = system.text.subwords
    return _changed(
        system,
        data=_reversed_data(system.data),
        text=_changed(system.text, subwords=subwords and _changed(subwords, side=_OTHER_SIDE[subwords.side])),
        align=list(map(_reversed_aligner, system.aligners)),
        lm=_changed(system.lm, file=None),
        tune=_changed(system.tune, runs=1),
        pretrained_lm=None,
        rerank=[],
        l0_grid=None,
    )


def _reversed_data(data: TrainingData) -> TrainingData:
    """The corpora stay as they are written here, since their sides are swapped once they are read."""
    text, vectors = data.monolingual, data.word_vectors
    return TrainingData(
        train=data.train,
        monolingual=MonolingualText(source=text.target, target=text.source, lm=text.lm),
        word_vectors=_changed(vectors, source=vectors.target, target=vectors.source),
    )


def _reversed_aligner(aligner: SystemAligner) -> SystemAligner:
    similar = aligner.similarity
    return _changed(
        aligner, dictionary=None, similarity=similar and _changed(similar, sides=_OTHER_SIDE[similar.sides])
    )


def _changed(settings: AnySettings, **changes: Any) -> AnySettings:
    return settings.model_copy(update=changes)
