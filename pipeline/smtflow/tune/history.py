"""The record of one tuning run, as plain values that JSON can hold."""

from typing import NotRequired, TypedDict


class TuningRound(TypedDict):
    round: int
    """Counted from 0, which has the starting weights."""
    bleu: float
    """Of the dev set as decoded with `weights`, on tokens as they are."""
    objective: NotRequired[float]
    """What rounds are compared by, where that isn't `bleu`: chrF, or BLEU for the corrected length."""
    length_ratio: NotRequired[float]
    """The output's tokens for each of the references'."""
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
