"""Whether the inner loops of the HMM, EM and the networks use vector instructions: a count from their machine code.

Kernels are compiled afresh, on the demo's corpus, because cached ones can't show it. Matrix products are BLAS's.
"""

import os
import pkgutil
import re
from pathlib import Path

import numpy as np

from harness import print_table, work_folder

DEMO = Path(__file__).parents[1] / "config" / "demo"
KERNELS = {
    "HMM, forward and backward": "align.trellis:_expect",
    "HMM, best path": "align.trellis:_best_paths",
    "The default aligner's emissions": "align.joint.emissions:_fill_emissions",
    "Model 1's E-step": "align.ibm1:_normalize_rows",
    "M-step": "estimation.mstep:_normalize",
    "M-step with the ℓ0 prior": "estimation.tangent:descend_tangents",
    "Network, Adam's update": "neural.adam:_move",
    "Network, look-up": "decode.neural_feature:_score_sentences",
}
PACKED_ARITHMETIC = re.compile(r"\bv?(?:fn?m(?:add|sub)\d+|add|sub|mul|div|max)p[sd]\b|\bf(?:mla|add|mul)\s+v\d+\.")


def compile_kernels() -> None:
    from smtflow.align.settings import AlignSettings
    from smtflow.align.training import align_bitext
    from smtflow.decode.lm.neural_feature import _score_sentences
    from smtflow.lm.neural import train_neural_lm
    from smtflow.lm.settings import NeuralLmSettings
    from smtflow.text.corpus import read_bitext

    bitext = read_bitext(DEMO / "train.src", DEMO / "train.trg")
    for preset in ("default", "hmm-l0"):
        align_bitext(bitext, AlignSettings(preset=preset))
    model = train_neural_lm(bitext.target, NeuralLmSettings(network={"epochs": 1}))
    _score_sentences(model.scorer(), model.encode(bitext.target.first(1)), np.zeros(1))


def main() -> None:
    with work_folder() as cache:
        os.environ["SMTFLOW_CACHE"] = str(cache)
        compile_kernels()
    rows = []
    for title, name in KERNELS.items():
        compiled = pkgutil.resolve_name(f"smtflow.{name}")
        rows.append([title, len(PACKED_ARITHMETIC.findall(compiled.inspect_asm(compiled.signatures[0])))])
    print_table(["Kernel", "Vector arithmetic instructions"], rows)


if __name__ == "__main__":
    main()
