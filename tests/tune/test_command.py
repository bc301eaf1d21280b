import json

import pytest
import sacrebleu

from smtflow.decode.loading import load_decoder
from translating import translated

# The second score picks the right translations, but starts with no weight.
INI = """[feature]
UnknownWordPenalty
WordPenalty
PhraseDictionaryMemory name=Table num-features=2 path=table
Distortion
KENLM name=LM path=lm.arpa
[weight]
UnknownWordPenalty0= 1
WordPenalty0= 0
Table= 0.2 0
Distortion0= 1
LM= 0.1
"""
ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t<unk>\n-99\t<s>\n-1\t</s>\n\n\\end\\\n"
SOURCES = ["a b c d", "", "d c b a a", "b b d c"]


@pytest.fixture
def folder(tmp_path):
    table = "".join(f"{word} ||| {word.upper()} ||| 0.3 0.9\n{word} ||| x ||| 0.7 0.1\n" for word in "abcd")
    text = "\n".join(SOURCES) + "\n"
    for name, contents in {"moses.ini": INI, "table": table, "lm.arpa": ARPA, "dev": text, "ref": text.upper()}.items():
        (tmp_path / name).write_text(contents)
    return tmp_path


def test_the_written_configuration_translates_as_the_history_says(smtflow, folder):
    smtflow("tune", "dev", "--ref", "ref", "-f", "moses.ini", "-o", "out/tuned.ini", "--history", "history", cwd=folder)
    history = json.loads((folder / "history").read_text())
    output = translated(load_decoder(folder / "out/tuned.ini"), SOURCES)
    score = sacrebleu.corpus_bleu(output, [[line.upper() for line in SOURCES]]).score
    assert history["rounds"][0]["bleu"] == 0
    assert history["rounds"][history["best_round"]]["bleu"] == pytest.approx(score) == 100


def test_a_short_reference_is_refused(smtflow, folder):
    (folder / "ref").write_text("A\n")
    result = smtflow("tune", "dev", "--ref", "ref", "-f", "moses.ini", status=2, cwd=folder)
    assert "dev has 4 lines but ref has 1" in result.stderr
