"""Training a network, with early stopping on held-out loss and a checkpoint after each epoch.

A minibatch is split into a fixed number of shards. Each shard has its own random numbers and single-threaded matrix
products, and their gradients are added in order, so the result doesn't depend on the number of threads.

The optimizer is Adam with decoupled weight decay (Kingma and Ba, "Adam: A Method for Stochastic Optimization", 2015).
Only the rows that have a gradient are updated, which keeps the embedding tables cheap.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from smtflow.core.progress import log, progress
from smtflow.core.records import Format
from smtflow.core.resources import chunk_ranges, thread_count
from smtflow.core.storage import is_stored, load_arrays, save_arrays
from smtflow.kernels.jit import kernel
from smtflow.neural import nce
from smtflow.neural.examples import Examples
from smtflow.neural.nce import Gradient
from smtflow.neural.network import LayerSizes, Network, new_network
from smtflow.neural.settings import NetworkSettings

_BETA1, _BETA2 = np.float32(0.9), np.float32(0.999)
_EPSILON = np.float32(1e-5)
_GRADIENT_OFFSET = np.float32(1e-15)
"""Added to gradients, so that the moments of a dead unit don't decay into the slow subnormal range."""


class Adam:
    """The optimizer of one parameter, which it changes in place."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.moments = np.zeros((2, *values.shape), np.float32)
        self._sums = np.zeros_like(values)
        self._touched = np.zeros(len(values), np.bool_)

    def step(self, gradients: Iterable[Gradient], number: int, rate: float, decay: float) -> None:
        """Take step `number`, counted from 1, against the sum of `gradients`."""
        for rows, values in gradients:
            _add_rows(self._sums, self._touched, rows, values)
        corrected_rate = rate * (1 - float(_BETA2) ** number) ** 0.5 / (1 - float(_BETA1) ** number)
        _update_rows(
            self.values,
            self.moments,
            self._sums,
            self._touched,
            np.float32(corrected_rate),
            np.float32(1 - rate * decay),
        )


@kernel
def _add_rows(sums: np.ndarray, touched: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    """Add a sparse gradient to `sums`, and mark its rows in `touched`."""
    for index in range(len(rows)):
        touched[rows[index]] = True
        total, part = sums[rows[index]], values[index]
        for column in range(len(total)):
            total[column] += part[column]


@kernel
def _update_rows(
    values: np.ndarray,
    moments: np.ndarray,
    sums: np.ndarray,
    touched: np.ndarray,
    rate: np.float32,
    decay_factor: np.float32,
) -> None:
    """Update the touched rows of `values` and `moments`, and clear `sums` and `touched` for the next step."""
    for row in range(len(values)):
        if touched[row]:
            touched[row] = False
            weights, means, squares, total = values[row], moments[0, row], moments[1, row], sums[row]
            for column in range(len(weights)):
                gradient = total[column] + _GRADIENT_OFFSET
                mean = gradient + _BETA1 * (means[column] - gradient)
                square = gradient * gradient + _BETA2 * (squares[column] - gradient * gradient)
                weights[column] = decay_factor * weights[column] - rate * mean / (np.sqrt(square) + _EPSILON)
                means[column], squares[column], total[column] = mean, square, 0


_CHECKPOINT = Format("training checkpoint", 1)
_PLAN_IN_CHECKPOINTS = (
    "Plan(sizes=Sizes(words={}, context={}, embedding={}, first={}, second={}), "
    "epochs={}, shards={}, rate={}, dropout={}, weight_decay={}, seed={})"
)
"""A checkpoint is recognized by a hash of this text and the examples, so the text is part of the stored format."""
_WEIGHTS_STREAM, _ORDER_STREAM, _BATCH_STREAM, _HELD_OUT_STREAM, _DROPOUT_STREAM = range(1, 6)
"""Independent streams of random numbers under one seed."""
_SHARD_EXAMPLES = 512
NOISE_SAMPLES = 400
_WARM_UP_STEPS = 100
_PATIENCE = 2
"""Training stops after this many epochs without a lower held-out loss."""
_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.02, 30_000
ENOUGH_EXAMPLES = 50_000

_Map = Callable[..., Iterator[Any]]


class TrainingPlan(NamedTuple):
    """Every hyperparameter of one training."""

    sizes: LayerSizes
    epochs: int
    shards: int
    """The size of a minibatch, in shards of _SHARD_EXAMPLES."""
    rate: float
    """The peak learning rate. The rate rises during warm-up, and falls linearly to zero."""
    dropout: float
    weight_decay: float
    seed: int


def plan_training(examples: Examples, words: int, settings: NetworkSettings, source_words: int = 0) -> TrainingPlan:
    """Choose what `settings` leave open: more text gets a wider network, larger minibatches and fewer epochs."""
    millions = max(len(examples), 1) / 1e6
    width = min(max(96 * millions**0.2, 32), 160)
    embedding = _rounded(width * min(2 / examples.context_size**0.5, 1))  # a wide window shares the first layer
    hidden = settings.hidden or (_rounded(3 * width), _rounded(width))
    return TrainingPlan(
        LayerSizes(words, examples.context_size, settings.embedding or embedding, *hidden, source_words),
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


def train_network(
    examples: Examples, plan: TrainingPlan, threads: int | None, checkpoint: Path | None = None
) -> Network:
    """Train, and return the network of the epoch with the lowest held-out loss.

    `checkpoint` is written after each epoch and removed at the end. If it is there already, and was written for the
    same examples and plan, training resumes from it.
    """
    if len(examples) < ENOUGH_EXAMPLES:
        log.warning("%s examples are too few for a network to learn much from; add text", f"{len(examples):,}")
    trainer = _NetworkTrainer(examples, plan)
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


class _NetworkTrainer:
    def __init__(self, examples: Examples, plan: TrainingPlan) -> None:
        self._plan = plan
        digest = hashlib.sha256(_PLAN_IN_CHECKPOINTS.format(*plan.sizes[:5], *plan[1:]).encode())
        for array in (examples.text, examples.positions, examples.window, examples.anchors):
            digest.update(b"" if array is None else array.data)
        self._identity = digest.hexdigest()
        shuffled = examples.select(self._random().permutation(len(examples)))
        held_out = min(int(_HELD_OUT_SHARE * len(examples)), _MOST_HELD_OUT)
        self._training = shuffled.select(slice(held_out, None))
        self._held_out = shuffled.select(slice(held_out)) if held_out else self._training
        counts = np.bincount(examples.targets, minlength=plan.sizes.words) + 0.01
        self._noise = nce.NoiseDistribution(counts / counts.sum(), NOISE_SAMPLES)
        self._network = self.best = new_network(plan.sizes, counts / counts.sum(), self._random(_WEIGHTS_STREAM))
        self._optimizers = [Adam(values) for values in self._network]
        self._dropout = _Dropout(len(self._network.first), plan.dropout, self._random(_DROPOUT_STREAM))
        self._losses: list[float] = []

    @property
    def is_done(self) -> bool:
        epochs = len(self._losses)
        return epochs == self._plan.epochs or (epochs > 0 and epochs - int(np.argmin(self._losses)) > _PATIENCE)

    def run_epoch(self, map_shards: _Map) -> None:
        epoch, plan = len(self._losses), self._plan
        examples = self._training.select(self._random(_ORDER_STREAM, epoch).permutation(len(self._training)))
        batches = chunk_ranges(len(examples), plan.shards * _SHARD_EXAMPLES)
        with progress(f"training, epoch {epoch + 1} of {plan.epochs}", len(examples)) as advance:
            for step, (start, end) in enumerate(batches, epoch * len(batches)):
                rate = plan.rate * min((step + 1) / _WARM_UP_STEPS, 1) * (1 - step / (plan.epochs * len(batches)))
                self._train_on_batch(examples.select(slice(start, end)), step, rate, map_shards)
                advance(end - start)
        loss = sum(map_shards(self._held_out_loss, range(0, len(self._held_out), _SHARD_EXAMPLES))) / len(
            self._held_out
        )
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
        return {f"moments.{number}": optimizer.moments for number, optimizer in enumerate(self._optimizers)}

    def _random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self._plan.seed, *stream])

    def _train_on_batch(self, batch: Examples, step: int, rate: float, map_shards: _Map) -> None:
        def differentiate(start: int) -> list[nce.Gradient]:
            shard, random = (
                batch.select(slice(start, start + _SHARD_EXAMPLES)),
                self._random(_BATCH_STREAM, step, start),
            )
            dropout = self._dropout.draw(random, len(shard))
            return nce.gradients(self._network, shard.contexts, shard.targets, self._noise.draw(random), dropout)

        def update(optimizer: Adam, gradients: tuple[nce.Gradient, ...]) -> None:
            is_bias = 1 in optimizer.values.shape
            optimizer.step(gradients, step + 1, rate, 0 if is_bias else self._plan.weight_decay)

        by_shard = list(map_shards(differentiate, range(0, len(batch), _SHARD_EXAMPLES)))
        list(map_shards(update, self._optimizers, zip(*by_shard, strict=True)))

    def _held_out_loss(self, start: int) -> float:
        shard = self._held_out.select(slice(start, start + _SHARD_EXAMPLES))
        return nce.loss(
            self._network, shard.contexts, shard.targets, self._noise.draw(self._random(_HELD_OUT_STREAM, start))
        )


class _Dropout:
    """Inverted dropout: masks with 0 for a share of the inputs, and for the others a factor that keeps the mean."""

    def __init__(self, inputs: int, share: float, random: np.random.Generator) -> None:
        self._inputs = inputs
        self._factors = (random.random(2 * _SHARD_EXAMPLES * inputs) >= share) * np.float32(1 / (1 - share))

    def draw(self, random: np.random.Generator, examples: int) -> np.ndarray:
        """(examples, inputs): a random slice of one long mask. New random numbers would cost a tenth of training."""
        start = random.integers(_SHARD_EXAMPLES * self._inputs)
        return self._factors[start : start + examples * self._inputs].reshape(examples, self._inputs)
