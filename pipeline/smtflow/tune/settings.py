"""Settings for tuning the decoder's weights."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from smtflow.core.settings import Settings


class TuneSettings(Settings):
    """How the feature weights are fitted to the dev set."""

    method: Literal["expected", "mira", "mert"] = "expected"
    """Maximize the expected score, or use batch MIRA, or MERT with random restarts."""
    metric: Literal["bleu", "chrf"] = "bleu"
    """What is maximized. `chrf` needs the method `expected`."""
    length: Literal["blend", "dev"] = "blend"
    """The length ratio that tuning for BLEU aims at. `dev` takes the dev set's. `blend` moves it towards the training
    text's, if the two differ clearly."""
    average: int = Field(1, ge=1, le=100)
    """Above 1, each round averages this many fits, each to a bootstrap sample of the dev set."""
    runs: int = Field(1, ge=1, le=100)
    """How often to tune, each time with another seed. The table gives the runs' mean and spread."""
    seed: int = Field(1, ge=0)
    """The first run's seed. Each further run adds 1 to it."""
    rounds: int = Field(8, ge=0, le=100)
    """The most times that the weights are fitted and the dev set decoded again. 0 keeps the starting weights."""
    min_gain: float = Field(0.1, ge=-100, le=100)
    """Stop once a round has gained less than this, and the new weights gain less than this on the n-best lists too.
    With -100, all rounds are run."""
    nbest: int = Field(100, ge=2, le=10_000)
    """Hypotheses for each sentence in each round."""
    mira_step: float = Field(0.003, gt=0, le=1)
    """The cap on MIRA's steps, C. Moses's is 0.01, which fits the dev set more closely and new text less well.
    Setting it chooses MIRA, unless `method` says otherwise."""
    restarts: int = Field(20, ge=0, le=1000)
    """MERT's random starting points in each round."""

    @model_validator(mode="before")
    @classmethod
    def _step_implies_mira(cls, values: Any) -> Any:
        return {"method": "mira"} | values if isinstance(values, dict) and "mira_step" in values else values

    @model_validator(mode="after")
    def _check_metric(self) -> Self:
        if self.metric != "bleu" and self.method != "expected":
            raise ValueError(f"{self.method} maximizes only BLEU; use the method expected for {self.metric}")
        return self
