"""The neural network joint model (NNJM): a neural language model that also sees the source sentence.

Each target word is *affiliated* with one source word, and is predicted from the target words before it together with a
window of source words around that one. The source's share of the first hidden layer is computed once for each position
of a sentence, so in the search a word costs what it does in the neural language model.

Devlin et al., "Fast and Robust Neural Network Joint Models for Statistical Machine Translation", 2014.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smtflow.align.links import Links
from smtflow.bilingual.settings import JointModelSettings
from smtflow.core.files import StrPath
from smtflow.core.ragged import offsets_of
from smtflow.core.records import Format
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.kernels.jit import kernel
from smtflow.lm.neural import NeuralModel, network_vocabulary
from smtflow.lm.neural_query import SourceContexts
from smtflow.neural.examples import examples_of
from smtflow.neural.training import checkpoint_beside, plan_training, train_network
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.reserved import MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import Vocabulary

FORMAT = Format("neural joint model", 1)

_UNALIGNED = -1
_HASH_BASE = 0x2545F4914F6CDD1D


@dataclass(frozen=True)
class NeuralJointModel:
    target: NeuralModel
    """The network without the source's inputs. Its scores mean something only with `source_contexts`."""
    source_words: Vocabulary
    source_embeddings: np.ndarray
    source_weights: np.ndarray
    """float32 (the window's words × the embedding's width, units of the first layer)."""

    @property
    def window(self) -> int:
        return len(self.source_weights) // self.source_embeddings.shape[1] // 2

    def ids_of(self, source_words: Vocabulary) -> np.ndarray:
        return np.maximum(source_words.ids_in(self.source_words), UNKNOWN_WORD)

    def affiliations(self, links: Links, target_offsets: np.ndarray) -> np.ndarray:
        return affiliations(links, target_offsets)

    def source_contexts(self, ids: np.ndarray) -> SourceContexts:
        """For each position of one source sentence, and for its end, which `</s>` is affiliated with."""
        examples = examples_of(Sentences(ids, offsets_of([len(ids)])), self.window, self.window)
        windows = examples.text[examples.positions[:, None] + np.arange(-self.window, self.window + 1)]
        keys = (windows + 1) @ np.full(windows.shape[1], _HASH_BASE).cumprod()
        return SourceContexts(self.source_embeddings[windows].reshape(len(windows), -1) @ self.source_weights, keys)

    def save(self, path: StrPath) -> None:
        arrays = {"source_embeddings": self.source_embeddings, "source_weights": self.source_weights}
        arrays |= self.source_words.to_arrays("source_words") | self.target.to_arrays()
        save_arrays(path, FORMAT, arrays, {"unknown_words": self.target.unknown_words})


def load_joint_model(path: StrPath) -> NeuralJointModel:
    stored = load_arrays(path, FORMAT)
    words, target = Vocabulary.from_stored(stored, "source_words"), NeuralModel.from_stored(stored)
    model = NeuralJointModel(target, words, stored.arrays["source_embeddings"], stored.arrays["source_weights"])
    sizes = target.network.sizes
    shapes = [(len(words), sizes.embedding), ((2 * model.window + 1) * sizes.embedding, sizes.first)]
    fits = [model.source_embeddings.shape, model.source_weights.shape] == shapes and len(words) >= len(MARKERS)
    stored.require(fits, "its source words don't fit its network")
    return model


def write_joint_model(
    read: Callable[[], tuple[Bitext, Links]], path: Path, settings: JointModelSettings, threads: int | None, _: int
) -> None:
    train_joint_model(*read(), settings, threads, checkpoint_beside(path)).save(path)


def train_joint_model(
    bitext: Bitext, links: Links, settings: JointModelSettings, threads: int | None, checkpoint: Path | None = None
) -> NeuralJointModel:
    """`checkpoint` is written after each epoch, so that training can be resumed."""
    source_words, source, _ = network_vocabulary(bitext.source, settings.network.vocabulary)
    target_words, target, unknown_words = network_vocabulary(bitext.target, settings.network.vocabulary)
    source_side = examples_of(source, settings.window, settings.window)
    # Both sides have an example for the end of each sentence, and those two are affiliated.
    affiliated = np.insert(affiliations(links, target.offsets), target.offsets[1:], bitext.source.lengths)
    affiliated += np.repeat(source.offsets[:-1] + np.arange(len(bitext.source)), bitext.target.lengths + 1)
    examples = examples_of(target, settings.order - 1, 0).with_source(
        source_side.text + len(target_words), source_side.positions[affiliated], settings.window
    )
    plan = plan_training(examples, len(target_words), settings.network, len(source_words))
    network = train_network(examples, plan, threads, checkpoint)
    words, inputs = len(target_words), (settings.order - 1) * plan.sizes.embedding
    target_network = network._replace(embeddings=network.embeddings[:words], first=network.first[:inputs])
    target_model = NeuralModel(target_words, target_network, unknown_words)
    return NeuralJointModel(target_model, source_words, network.embeddings[words:], network.first[inputs:])


@kernel
def affiliations(links: Links, target_offsets: np.ndarray) -> np.ndarray:
    """For each target word of some sentence or phrase pairs, a source position: that of its middle link.

    An unaligned word takes that of the nearest aligned word, and of two that are equally near, the right one's.
    """
    own, affiliated = np.full(target_offsets[-1], _UNALIGNED), np.zeros(target_offsets[-1], np.int64)
    remaining = np.zeros(target_offsets[-1], np.int64)
    for pair in range(len(target_offsets) - 1):
        start, end = target_offsets[pair], target_offsets[pair + 1]
        for link in range(links.offsets[pair], links.offsets[pair + 1]):
            remaining[start + links.target[link]] += 1
        for link in range(links.offsets[pair], links.offsets[pair + 1]):
            word = start + links.target[link]
            own[word] = links.source[link] if remaining[word] > 0 else own[word]
            remaining[word] -= 2
        for word in range(start, end):
            for distance in range(end - start):
                right = own[word + distance] if word + distance < end else _UNALIGNED
                nearest = right if right != _UNALIGNED or word - distance < start else own[word - distance]
                if nearest != _UNALIGNED:
                    affiliated[word] = nearest
                    break
    return affiliated
