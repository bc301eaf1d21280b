"""Logistic regression over many sparse features, for use inside kernels.

A feature is a 64-bit hash, and its weights are the row that the hash falls on (Weinberger et al., "Feature Hashing for
Large Scale Multitask Learning", 2009). A row holds one weight for each of several labels that are predicted at once.
Training is AdaGrad (Duchi, Hazan and Singer, "Adaptive Subgradient Methods", 2011).
"""

import math

import numpy as np

from smtflow.kernels.intrinsics import prefetch
from smtflow.kernels.jit import inline_helper

_FIRST_SQUARES = 1.0
"""What AdaGrad's sums start from. It keeps a feature that is seen once from getting a large weight."""


def new_weights(rows: int, labels: int) -> np.ndarray:
    """For training: float32 (a power of two of at least `rows`, the labels' weights and their squared gradients)."""
    weights = np.zeros((1 << (max(rows, 1) - 1).bit_length(), 2 * labels), np.float32)
    weights[:, labels:] = _FIRST_SQUARES
    return weights


def trained_weights(weights: np.ndarray) -> np.ndarray:
    """What is stored: float16 (rows, labels)."""
    return weights[:, : weights.shape[1] // 2].astype(np.float16)


def are_weights(weights: np.ndarray, labels: int) -> bool:
    """Whether an array from a file can be used."""
    rows = len(weights)
    return weights.shape == (rows, labels) and rows > 0 and not rows & (rows - 1) and bool(np.isfinite(weights).all())


@inline_helper
def add_feature(weights: np.ndarray, feature: int, rows: np.ndarray, count: int) -> int:
    """Put a feature's row after the first `count` of an example's `rows`, and return the new count."""
    rows[count] = feature & (len(weights) - 1)
    prefetch(weights, rows[count])
    return count + 1


@inline_helper
def log_odds(weights: np.ndarray, rows: np.ndarray, label: int) -> np.float32:
    total = np.float32(0)
    for row in rows:
        total += weights[np.uint64(row), label]
    return total


@inline_helper
def sigmoid(value: np.float32) -> float:
    return 1 / (1 + math.exp(-max(np.float64(value), -30.0)))


@inline_helper
def learn(weights: np.ndarray, rows: np.ndarray, label: int, is_true: bool, rate: float) -> None:
    """Take a step on one example. One that is all but right is skipped, which saves most of the time."""
    gradient = np.float32(sigmoid(log_odds(weights, rows, label)) - is_true)
    if abs(gradient) > 0.005:
        squares, step = label + weights.shape[1] // 2, np.float32(rate) * gradient
        for row in rows:
            weights[np.uint64(row), squares] += gradient * gradient
            weights[np.uint64(row), label] -= step / np.sqrt(weights[np.uint64(row), squares])
