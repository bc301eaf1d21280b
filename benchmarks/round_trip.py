"""How much raw text survives a system that has only to copy its input, on FLORES-200 or any files of sentences.

Each file is named for its language, as `deu_Latn.devtest` is. Its text model is learnt from the first half of its
lines and tested on the second. The decoder is left out: the translation is what models see of the source line.

    python benchmarks/round_trip.py flores200_dataset/devtest [--languages deu_Latn,kor_Hang]

The columns give the share of lines that come back exactly, and BLEU:

    system      All that a system does.
    target      Only the target language's text model. The source line gives just protected spans and the case of
                unknown words, as it would if no other word were copied.
    filters     `smtflow tokenize | smtflow detokenize`, which learn nothing.
"""

import argparse
import statistics
import tempfile
import unicodedata
from pathlib import Path

from sacrebleu.metrics import BLEU

from smtflow.text.filters import TextFilter
from smtflow.text.formats.plain import DEFAULT_READING
from smtflow.text.restoring import WritersChoices
from smtflow.text.settings import TextSettings
from smtflow.text.text_model import TextModel
from smtflow.text.training_text import InputText, choose_tokenizing, prepare_file

DEVELOPMENT = "eng_Latn,fra_Latn,deu_Latn,tur_Latn,rus_Cyrl,arb_Arab,hin_Deva,kor_Hang,zho_Hans,tha_Thai"
HELD_OUT = (
    "spa_Latn,ita_Latn,fin_Latn,ces_Latn,nld_Latn,cat_Latn,vie_Latn,swh_Latn,som_Latn,azj_Latn,ukr_Cyrl,kaz_Cyrl,"
    "ell_Grek,hye_Armn,kat_Geor,heb_Hebr,pes_Arab,urd_Arab,amh_Ethi,ben_Beng,tam_Taml,tel_Telu,kan_Knda,mal_Mlym,"
    "guj_Gujr,pan_Guru,ory_Orya,sin_Sinh,bod_Tibt,mya_Mymr,khm_Khmr,lao_Laoo,jpn_Jpan,zho_Hant,sat_Olck,tzm_Tfng"
)
METHODS = ("system", "target", "filters")


def learn(language: str, lines: list[str], settings: TextSettings) -> TextModel:
    with tempfile.TemporaryDirectory() as folder:
        text = InputText(Path(folder, "train"), DEFAULT_READING)
        Path(text.path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        prepare_file(choose_tokenizing(language, settings, text), text, Path(folder, "prepared")).save(
            Path(folder, "m")
        )
        return TextModel.load(Path(folder, "m"))


def outputs(model: TextModel, lines: list[str]) -> dict[str, list[str]]:
    sources = model.analyze(lines)
    copies = [" ".join(model.decoder_words(source)[0]) for source in sources]
    without_choices = [source._replace(choices=WritersChoices()) for source in sources]
    text_filter = TextFilter(model.language)
    return {
        "system": list(map(model.restore, copies, sources)),
        "target": list(map(model.restore, copies, without_choices)),
        "filters": list(map(text_filter.detokenize, text_filter.tokenize(lines))),
    }


def measure(path: Path, settings: TextSettings) -> list[float]:
    """Exact lines and BLEU for each method. Lines are compared in NFC, without white space at their ends."""
    lines = [line.strip() for line in unicodedata.normalize("NFC", path.read_text("utf-8")).split("\n") if line.strip()]
    training, test = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    model = learn(path.stem, training, settings)
    bleu = BLEU(tokenize="char" if model.segmenter else "13a", references=[test], force=True)
    figures = []
    for restored in outputs(model, test).values():
        exact = statistics.mean(map(str.__eq__, restored, test))
        figures += 100 * exact, bleu.corpus_score(restored, None).score
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--languages", default=f"{DEVELOPMENT},{HELD_OUT}")
    parser.add_argument("--case", default="lower", choices=("lower", "truecase"))
    arguments = parser.parse_args()
    print(f"{'':10}" + "".join(f"{method:>9}{'BLEU':>7}" for method in METHODS))
    rows = []
    for language in arguments.languages.split(","):
        rows.append(measure(next(arguments.folder.glob(f"{language}.*")), TextSettings(case=arguments.case)))
        show(language, rows[-1])
    show("mean", [statistics.mean(column) for column in zip(*rows, strict=True)])
    show("lowest", [min(column) for column in zip(*rows, strict=True)])


def show(name: str, figures: list[float]) -> None:
    pairs = zip(figures[::2], figures[1::2], strict=True)
    print(f"{name:10}" + "".join(f"{exact:8.1f}%{bleu:7.1f}" for exact, bleu in pairs), flush=True)


if __name__ == "__main__":
    main()
