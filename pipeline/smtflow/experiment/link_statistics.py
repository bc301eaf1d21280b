"""What the comparison needs to know of one system's links."""

from pathlib import Path
from typing import Any

import numpy as np

from smtflow.align.io.gold import read_gold
from smtflow.align.links import read_links
from smtflow.core.progress import log
from smtflow.metrics.alignment import LinkF1, describe_links
from smtflow.text.corpus import read_bitext
from smtflow.text.formats.plain import VERBATIM


def link_statistics(
    source: Path,
    target: Path,
    links_path: Path,
    gold_path: Path | None,
    one_based: bool,
    swapped: bool,
    even_lines: bool,
    gold_lines: int | None = None,
) -> dict[str, Any]:
    """A system's `alignment` entry of `results.json`.

    If the text has all the pairs with gold links, `sentences` is added: the counts behind F1 for each scored pair.
    With `gold_lines`, only so many pairs count as having them.
    """
    bitext = read_bitext(source, target, VERBATIM)
    links = read_links(links_path, bitext)
    if gold_path is None:
        return describe_links(links, bitext) | {"pairs": links.sentence_count}
    gold = read_gold(gold_path, None, one_based, swapped)
    if gold_lines and gold_lines < (known := gold.sure.sentence_count):
        reason = "since a system's train_lines leaves it no more"
        log.warning("links are scored on the first %d of the %d pairs with gold links, %s", gold_lines, known, reason)
        gold = gold.select(np.arange(gold_lines))
    count = min(links.sentence_count, gold.sure.sentence_count)
    scored = np.arange(1, count, 2) if even_lines else np.arange(count)
    described: dict[str, Any] = {"gold_sentences": len(scored), "pairs": links.sentence_count}
    if count == gold.sure.sentence_count:
        described["sentences"] = LinkF1().statistics(gold, links)[scored].astype(int).tolist()
    if even_lines:  # gold links are for the first pairs, so the scored ones move to the front
        order = np.concatenate([scored, np.setdiff1d(np.arange(links.sentence_count), scored)])
        links, bitext = links.select(order), bitext.select(order)
    return describe_links(links, bitext, gold.select(scored)) | described
