"""One translation's sufficient statistics, and the file that holds them.

They are all that a score or a significance test needs, so each translation of an experiment is scored in a job of its
own, and systems are compared later without any text.
"""

import json
from typing import NamedTuple

import numpy as np

from smtflow.core.files import StrPath, write_text
from smtflow.core.records import Format, damaged, read_record

_FORMAT = Format("set of score statistics", 1)


class TranslationStatistics(NamedTuple):
    by_metric: dict[str, np.ndarray]
    """An array of (sentence, statistic) for each metric."""
    signatures: dict[str, str]
    references_digest: str
    """A hash of the references. Only translations of the same test set can be compared."""
    normalized: bool
    """Whether Unicode normalization changed the translation or a reference."""
    warnings: list[str]

    @property
    def sentence_count(self) -> int:
        return len(next(iter(self.by_metric.values())))


def write_statistics(path: StrPath, statistics: TranslationStatistics) -> None:
    by_metric = {metric: rows.tolist() for metric, rows in statistics.by_metric.items()}
    write_text(path, json.dumps(_FORMAT._asdict() | statistics._asdict() | {"by_metric": by_metric}) + "\n")


def read_statistics(path: StrPath) -> TranslationStatistics:
    record = read_record(path, _FORMAT)
    try:
        record["by_metric"] = {metric: np.array(rows, np.float64) for metric, rows in record["by_metric"].items()}
        statistics = TranslationStatistics(*(record[field] for field in TranslationStatistics._fields))
        (_,) = {len(rows) for rows in statistics.by_metric.values()}
        if list(statistics.signatures) != list(statistics.by_metric):
            raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError):
        raise damaged(path, "its statistics are incomplete") from None
    return statistics
