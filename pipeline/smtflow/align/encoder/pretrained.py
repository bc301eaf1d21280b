"""Contextual word vectors from a Hugging Face encoder. It needs PyTorch.

A word's vector is the mean of its subwords' states in one layer. The layers above it are never loaded.

A sentence's vectors must not depend on the other sentences of its batch, or on the number of threads. So only
sentences of equal length are batched, with no padding; each batch runs on one thread; and 8-bit quantization scales
each token by itself.
"""

import html
import sys
import threading
import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers

from smtflow.align.settings import EncoderSettings
from smtflow.core import hub
from smtflow.core.errors import InputError
from smtflow.core.files import check_reading
from smtflow.core.resources import chunk_ranges, ordered_map

_BATCH_SUBWORDS = 384
_GPU_BATCH_SUBWORDS = 2048
_MAX_WINDOW = 512
_ACTIVATION_STEPS = 63  # 7 bits, since AVX2's 16-bit sums of products would saturate with 8
_CHECKSUM_VALUES = 4096
_LOADING = threading.Lock()


class _Window(NamedTuple):
    """The part of a sentence that goes through the encoder at once, which is usually all of it."""

    sentence: int
    subwords: list[int]
    """With the special tokens at both ends."""
    words: list[int]
    """The word that each subword's state is used for, or -1."""


class PretrainedEncoder:
    """Any number of threads may use one at once."""

    def __init__(self, settings: EncoderSettings) -> None:
        self._device = "cuda" if torch.cuda.is_available() else "cpu"
        with _LOADING, quiet_loading(settings.model, "encoder"):
            model = hub.located(settings.model)
            config = transformers.AutoConfig.from_pretrained(model, trust_remote_code=False)
            self.layer = config.num_hidden_layers = _chosen_layer(settings, config)
            self._tokenizer, self._window = _load_tokenizer(model, config)
            self._network = _load_network(model, config).to(self._device)
            self.checksum = _checksum(self._network)
            """Tells this model's weights from another's."""
            self._is_int8 = settings.int8 and self._device == "cpu" and _has_int8()
            if self._is_int8:
                _quantize(self._network)
            try:
                self.dimensions = int(self._states(self._windows(0, ["a"])).shape[-1])
            except AttributeError:  # some architectures read their linear layers' weights directly
                self._network, self._is_int8 = _load_network(model, config), False
                self.dimensions = int(self._states(self._windows(0, ["a"])).shape[-1])

    def word_vectors(self, sentences: Sequence[Sequence[str]], threads: int | None) -> list[np.ndarray]:
        """Words × dimensions for each sentence, `float32`. A word that has no subword gets zeros."""
        windows = [window for number, words in enumerate(sentences) for window in self._windows(number, words)]
        batches = list(self._batches(windows))
        vectors = [np.zeros((len(words), self.dimensions), np.float32) for words in sentences]
        workers = threads if self._device == "cpu" and len(batches) > 2 else 1
        with one_torch_thread():
            for batch, states in zip(batches, ordered_map(self._states, batches, workers), strict=True):
                for window, rows in zip(batch, states, strict=False):
                    words = np.array(window.words)
                    used, starts, counts = np.unique(words[words >= 0], return_index=True, return_counts=True)
                    vectors[window.sentence][used] += np.add.reduceat(rows[words >= 0], starts) / counts[:, None]
        return vectors

    def _windows(self, sentence: int, words: Sequence[str]) -> list[_Window]:
        """A long sentence is cut into overlapping windows, each of which gives the states of its middle."""
        # Tokenizers for MT write characters such as the apostrophe as entities, which the encoder doesn't know.
        plain = [html.unescape(word) if word.endswith(";") or "&apos;" in word else word for word in words]
        encoding = self._tokenizer.encode(plain, is_pretokenized=True)
        subwords, owners = encoding.ids, [-1 if word is None else word for word in encoding.word_ids]
        inner = [position for position, word in enumerate(owners) if word >= 0]
        if not inner:
            return []
        if len(subwords) <= self._window:
            return [_Window(sentence, subwords, owners)]
        first, end = inner[0], inner[-1] + 1
        width = self._window - (len(subwords) - len(inner))
        margin, windows = width // 4, []
        for used in range(first, end, width - 2 * margin):
            start = max(first, min(used - margin, end - width))
            positions = [*range(first), *range(start, start + width), *range(end, len(subwords))]
            kept = [owners[at] if used <= at < used + width - 2 * margin else -1 for at in positions]
            windows.append(_Window(sentence, [subwords[at] for at in positions], kept))
        return windows

    def _batches(self, windows: list[_Window]) -> Iterator[list[_Window]]:
        by_length = defaultdict(list)
        for window in windows:
            by_length[len(window.subwords)].append(window)
        for length, group in sorted(by_length.items()):
            yield from (group[first:end] for first, end in chunk_ranges(len(group), self._batch_size(length)))

    def _batch_size(self, length: int) -> int:
        if self._device != "cpu":
            return max(1, _GPU_BATCH_SUBWORDS // length)
        # Integer products are exact, whereas the rounding of float products depends on the shape of the batch.
        return max(1, _BATCH_SUBWORDS // length) if self._is_int8 else 1

    def _states(self, batch: list[_Window]) -> np.ndarray:
        """Windows × subwords × dimensions. On a GPU the batch is filled up, so that its shape is always the same."""
        rows = [window.subwords for window in batch]
        if self._device != "cpu":
            rows += rows[:1] * (self._batch_size(len(rows[0])) - len(rows))
        with torch.inference_mode(), one_torch_thread():
            return self._network(input_ids=torch.tensor(rows, device=self._device)).last_hidden_state.cpu().numpy()


class _Int8Linear(torch.nn.Module):
    """A linear layer with 8-bit weights. Each token is scaled to [-1, 1], so that no outlier blurs the others."""

    def __init__(self, linear: torch.nn.Linear) -> None:
        super().__init__()
        weight = linear.weight.detach()
        scales, zeros = weight.abs().amax(1).clamp_min(1e-8) / 127, torch.zeros(len(weight), dtype=torch.long)
        quantized = torch.quantize_per_channel(weight, scales.double(), zeros, 0, torch.qint8)
        self._packed = torch.ops.quantized.linear_prepack(quantized, None)
        self._bias = torch.zeros(len(weight)) if linear.bias is None else linear.bias.detach().clone()

    def forward(self, states: torch.Tensor) -> torch.Tensor:
        largest = states.abs().amax(-1, keepdim=True).clamp_min(1e-8)
        multiply = torch.ops.quantized.linear_with_input_q_dq_qweight_dq_output_fp32
        products = multiply(states / largest, 1 / _ACTIVATION_STEPS, _ACTIVATION_STEPS + 1, self._packed)
        return products.mul_(largest).add_(self._bias)


def _has_int8() -> bool:
    """PyTorch has this operator on x86 only, and means to drop its quantized tensors."""
    try:
        _Int8Linear(torch.nn.Linear(8, 8))(torch.ones(1, 8))
    except (AttributeError, RuntimeError):
        return False
    return True


def _quantize(module: torch.nn.Module) -> None:
    for name, child in module.named_children():
        if type(child) is torch.nn.Linear:
            setattr(module, name, _Int8Linear(child))
        else:
            _quantize(child)


@contextmanager
def one_torch_thread() -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def quiet_loading(model: str, role: str) -> Iterator[None]:
    """Hide the report of the layers that are left out on purpose, and turn a failure into one line."""
    check_reading(model)
    verbosity, had_bars = transformers.logging.get_verbosity(), transformers.logging.is_progress_bar_enabled()
    transformers.logging.set_verbosity_error()
    if Path(model).is_dir() or not sys.stderr.isatty():
        transformers.logging.disable_progress_bar()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the hub, the tokenizers and each format of weights have errors of their own
        reason = str(error).strip().partition("\n")[0][:160]
        remedy = "give a model's name on the Hugging Face Hub, or download it elsewhere and give its folder"
        raise InputError(f"cannot load the {role} '{model}' ({reason}); {remedy}") from None
    finally:
        transformers.logging.set_verbosity(verbosity)
        if had_bars:
            transformers.logging.enable_progress_bar()


def _chosen_layer(settings: EncoderSettings, config: Any) -> int:
    if config.is_encoder_decoder:
        raise InputError(f"'{settings.model}' is an encoder-decoder model; give an encoder such as BERT or XLM-R")
    layers = int(config.num_hidden_layers)
    if settings.layer is None:
        # The upper layers of a sentence encoder give all the words of a sentence nearly the same state.
        modules = transformers.utils.cached_file(
            hub.located(settings.model),
            "modules.json",
            _raise_exceptions_for_missing_entries=False,
            _raise_exceptions_for_connection_errors=False,
        )
        return max(1, layers // 2 if modules else layers * 2 // 3)
    if settings.layer > layers:
        raise InputError(f"encoder.layer cannot be {settings.layer}; '{settings.model}' has {layers} layers")
    return settings.layer


def _load_tokenizer(model: str, config: Any) -> tuple[Any, int]:
    """The subword tokenizer, and the most subwords that the encoder takes at once."""
    wrapper = transformers.AutoTokenizer.from_pretrained(model, add_prefix_space=True, trust_remote_code=False)
    tokenizer = wrapper.backend_tokenizer
    tokenizer.no_truncation()
    tokenizer.no_padding()
    positions = getattr(config, "max_position_embeddings", _MAX_WINDOW) - 2  # RoBERTa's positions start at 2
    return tokenizer, min(positions, wrapper.model_max_length, _MAX_WINDOW)


def _load_network(model: str, config: Any) -> Any:
    network = transformers.AutoModel.from_pretrained(model, config=config, trust_remote_code=False)
    if hasattr(network, "pooler"):
        network.pooler = None  # unused, and random in checkpoints that lack it
    return network.float().eval()


def _checksum(network: torch.nn.Module) -> int:
    """Of the first values of each weight, in an order that doesn't depend on the weights' names."""
    starts = (weight.detach().flatten()[:_CHECKSUM_VALUES].cpu().numpy() for weight in network.parameters())
    return sum(zlib.crc32(start.tobytes()) for start in starts)
