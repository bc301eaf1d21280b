"""Training a network: seeded, stopped on held-out loss, and resumable after each epoch.

A batch is a fixed number of shards, each with its own random numbers and single-threaded matrix products, and their
gradients are added in order. So the result doesn't depend on the number of threads.
"""

import hashlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from smtflow.core.progress import log, progress
from smtflow.core.records import Format
from smtflow.core.storage import is_stored, load_arrays, save_arrays
from smtflow.core.threads import chunk_ranges, thread_count
from smtflow.neural import nce
from smtflow.neural.adam import Adam
from smtflow.neural.examples import Examples
from smtflow.neural.network import Network, Sizes, new_network
from smtflow.neural.settings import NetworkSettings

_CHECKPOINT = Format("training checkpoint", 1)
_SHARD = 512
NOISE_SAMPLES = 400
_WARM_UP_STEPS = 100
_PATIENCE = 2
_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.02, 30_000
ENOUGH_EXAMPLES = 50_000

_Map = Callable[..., Iterator[Any]]


class Plan(NamedTuple):
    sizes: Sizes
    epochs: int
    shards: int
    rate: float
    dropout: float
    weight_decay: float
    seed: int


def plan_training(examples: Examples, words: int, settings: NetworkSettings) -> Plan:
    """Fill in what `settings` leave open: more text gets a wider network, larger batches and fewer passes."""
    millions = max(len(examples), 1) / 1e6
    width = min(max(96 * millions**0.2, 32), 160)
    embedding = _rounded(width * min(2 / len(examples.window) ** 0.5, 1))  # a wide window shares the first layer
    hidden = settings.hidden or (_rounded(3 * width), _rounded(width))
    return Plan(
        Sizes(words, len(examples.window), settings.embedding or embedding, *hidden),
        epochs=settings.epochs or int(np.clip(round(6 / millions**0.35), 1, 12)),
        shards=2 ** int(np.clip(math.log2(2 * millions**0.5), 1, 4)),
        rate=0.005,
        dropout=0.2,
        weight_decay=0.05,
        seed=settings.seed,
    )


def _rounded(width: float) -> int:
    return 16 * max(round(width / 16), 1)


def checkpoint_beside(output: Path) -> Path:
    return output.with_name(output.name + ".checkpoint")


def train_network(examples: Examples, plan: Plan, threads: int | None, checkpoint: Path | None = None) -> Network:
    """The network of the epoch with the lowest held-out loss.

    `checkpoint` is written after each epoch, resumed from if it is of this very training, and removed at the end.
    """
    if len(examples) < ENOUGH_EXAMPLES:
        log.warning("%s examples are too few for a network to learn much from; add text", f"{len(examples):,}")
    trainer = _Trainer(examples, plan)
    if checkpoint is not None and is_stored(checkpoint):
        trainer.resume(checkpoint)
    workers = thread_count(threads)
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(workers) as pool:
        while not trainer.is_done:
            trainer.run_epoch(pool.map if workers > 1 else map)
            if checkpoint is not None:
                trainer.save(checkpoint)
    if checkpoint is not None:
        checkpoint.unlink()
    return trainer.best


class _Trainer:
    def __init__(self, examples: Examples, plan: Plan) -> None:
        self._plan = plan
        digest = hashlib.sha256(repr(plan).encode())
        for array in (examples.text, examples.positions, examples.window):
            digest.update(array.data)
        self._identity = digest.hexdigest()
        shuffled = examples.select(self._random().permutation(len(examples)))
        held_out = min(int(_HELD_OUT_SHARE * len(examples)), _MOST_HELD_OUT)
        self._training = shuffled.select(slice(held_out, None))
        self._held_out = shuffled.select(slice(held_out)) if held_out else self._training
        counts = np.bincount(examples.targets, minlength=plan.sizes.words) + 0.01
        self._noise = nce.NoiseDistribution(counts / counts.sum(), NOISE_SAMPLES)
        self._network = self.best = new_network(plan.sizes, counts / counts.sum(), self._random(1))
        self._optimisers = [Adam(values) for values in self._network]
        self._dropout = _Dropout(len(self._network.first), plan.dropout, self._random(5))
        self._losses: list[float] = []

    @property
    def is_done(self) -> bool:
        epochs = len(self._losses)
        return epochs == self._plan.epochs or (epochs > 0 and epochs - int(np.argmin(self._losses)) > _PATIENCE)

    def run_epoch(self, each: _Map) -> None:
        epoch, plan = len(self._losses), self._plan
        examples = self._training.select(self._random(2, epoch).permutation(len(self._training)))
        batches = chunk_ranges(len(examples), plan.shards * _SHARD)
        with progress(f"training, epoch {epoch + 1} of {plan.epochs}", len(examples)) as advance:
            for step, (start, end) in enumerate(batches, epoch * len(batches)):
                rate = plan.rate * min((step + 1) / _WARM_UP_STEPS, 1) * (1 - step / (plan.epochs * len(batches)))
                self._learn(examples.select(slice(start, end)), step, rate, each)
                advance(end - start)
        loss = sum(each(self._held_out_loss, range(0, len(self._held_out), _SHARD))) / len(self._held_out)
        log.info("epoch %d of %d: held-out loss %.4f", epoch + 1, plan.epochs, loss)
        if loss < min(self._losses, default=math.inf):
            self.best = Network(*(values.copy() for values in self._network))
        self._losses.append(loss)

    def save(self, path: Path) -> None:
        arrays = {**self._network.to_arrays("network"), **self.best.to_arrays("best"), **self._moments}
        save_arrays(path, _CHECKPOINT, arrays, {"identity": self._identity, "losses": self._losses})

    def resume(self, path: Path) -> None:
        stored = load_arrays(path, _CHECKPOINT)
        if stored.metadata["identity"] == self._identity:
            for name, array in {**self._network.to_arrays("network"), **self._moments}.items():
                array[:] = stored.arrays[name]
            self.best, self._losses = Network.from_stored(stored, "best"), stored.metadata["losses"]
            log.info("resuming after epoch %d", len(self._losses))

    @property
    def _moments(self) -> dict[str, np.ndarray]:
        return {f"moments.{number}": optimiser.moments for number, optimiser in enumerate(self._optimisers)}

    def _random(self, *place: int) -> np.random.Generator:
        return np.random.default_rng([self._plan.seed, *place])

    def _learn(self, batch: Examples, step: int, rate: float, each: _Map) -> None:
        def differentiate(start: int) -> list[nce.Gradient]:
            shard, random = batch.select(slice(start, start + _SHARD)), self._random(3, step, start)
            dropout = self._dropout.draw(random, len(shard))
            return nce.gradients(self._network, shard.contexts, shard.targets, self._noise.draw(random), dropout)

        def update(optimiser: Adam, gradients: tuple[nce.Gradient, ...]) -> None:
            is_bias = 1 in optimiser.values.shape
            optimiser.step(gradients, step + 1, rate, 0 if is_bias else self._plan.weight_decay)

        by_shard = list(each(differentiate, range(0, len(batch), _SHARD)))
        list(each(update, self._optimisers, zip(*by_shard, strict=True)))

    def _held_out_loss(self, start: int) -> float:
        shard = self._held_out.select(slice(start, start + _SHARD))
        return nce.loss(self._network, shard.contexts, shard.targets, self._noise.draw(self._random(4, start)))


class _Dropout:
    """Zeros for a share of the inputs, and for the others a factor that keeps the mean."""

    def __init__(self, inputs: int, share: float, random: np.random.Generator) -> None:
        self._inputs = inputs
        self._factors = (random.random(2 * _SHARD * inputs) >= share) * np.float32(1 / (1 - share))

    def draw(self, random: np.random.Generator, examples: int) -> np.ndarray:
        """A random stretch of one long sequence, since new random numbers would cost a tenth of the training time."""
        start = random.integers(_SHARD * self._inputs)
        return self._factors[start : start + examples * self._inputs].reshape(examples, self._inputs)
