"""The record of one tuning run, as plain values that JSON can hold."""

from typing import TypedDict


class TuningRound(TypedDict):
    round: int
    """Counted from 0, which has the starting weights."""
    bleu: float
    """Of the dev set as decoded with `weights`, on tokens as they are."""
    hypotheses: int
    """The size of the accumulated n-best lists after this round."""
    weights: list[float]


class TuningHistory(TypedDict):
    method: str
    seed: int
    features: list[str]
    rounds: list[TuningRound]
    best_round: int


def best_weights(history: TuningHistory) -> list[float]:
    """The run's result, in the order of the decoder's features."""
    return history["rounds"][history["best_round"]]["weights"]
