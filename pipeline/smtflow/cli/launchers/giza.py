"""Stands in for GIZA++: trains one direction, and writes PREFIX.A3.final and PREFIX.t3.final.

Usage: GIZA++ [CONFIG] -s SOURCE.vcb -t TARGET.vcb -c PAIRS.snt -o PREFIX [-FLAG VALUE …]

  -m1 -m2 -mh -m3 -m4     iterations of Models 1 and 2, the HMM, and Models 3 and 4 (5 0 5 5 5)
  -emprobforempty -emalsmooth                  the HMM (0.4 0.2)
  -p0 -nsmooth -model4smoothfactor             Models 3 and 4 (-1 for learnt, 64, 0.2)
  -countcutoffal                               the least likely neighbour that Model 4 counts (0.001)
  -sourcevocabularyclasses -targetvocabularyclasses   (each vocabulary's name with .classes)
  -outputpath             a folder for PREFIX
  -nodumps 1              write only the alignments
  -ncpus                  threads (all cores)
  -l0alpha -l0beta -l0solver    any of these adds the ℓ0 prior to Models 1 and 2 and the HMM (10 0.05 tangent)
"""

from pathlib import Path
from typing import TYPE_CHECKING

from smtflow.cli.launchers.giza_flags import GizaOptions, parse_flags
from smtflow.core.progress import log

if TYPE_CHECKING:
    import numpy as np

    from smtflow.text.corpus import Corpus

_MISSING_CLASSES = 50
_LEAST_PROBABILITY = 1e-7  # GIZA++'s -probcutoff


def main(arguments: list[str]) -> None:
    if not arguments or {"-h", "--help"} & set(arguments):
        print(__doc__, end="")
        return
    options = parse_flags(arguments)

    from smtflow.align.io.a3 import write_a3
    from smtflow.align.io.giza import read_numbered, write_t_table
    from smtflow.align.training import align_bitext

    numbered = read_numbered(options.s, options.t, options.c)
    bitext = numbered.bitext
    settings = options.align_settings(longest=int(max(side.lengths.max(initial=1) for side in bitext)))
    classes = None
    if options.mh or options.m4:
        classes = (
            _classes(options.targetvocabularyclasses or f"{options.t}.classes", bitext.source),
            _classes(options.sourcevocabularyclasses or f"{options.s}.classes", bitext.target),
        )
    aligned = align_bitext(bitext, settings, options.ncpus or None, classes=classes)
    if not options.nodumps:
        translations = aligned.aligner.linker.translations("forward").above(_LEAST_PROBABILITY)
        write_t_table(_output(options, "t"), numbered, translations)
    write_a3(_output(options, "A"), bitext, aligned.forward, aligned.scores[:, 0] * bitext.source.lengths)


def _classes(path: str, corpus: "Corpus") -> "np.ndarray":
    from smtflow.align.io.giza import read_classes
    from smtflow.classes.exchange import word_classes

    if Path(path).exists():
        return read_classes(path, corpus.vocabulary)
    log.warning("%s is missing, so %d word classes are made now", path, _MISSING_CLASSES)
    return word_classes(corpus, _MISSING_CLASSES)


def _output(options: GizaOptions, table: str) -> Path:
    """GIZA++'s name for a table of the last iteration."""
    if options.m3 or options.m4:
        ending = "3.final"
    else:
        ending = f"hmm.{options.mh}" if options.mh else f"2.{options.m2}" if options.m2 else f"1.{options.m1}"
    return Path(options.outputpath) / f"{options.o}.{table}{ending}"
