"""Run each single-stage command and the Python API on a tiny synthetic corpus, in the working folder.

With `--without-unix`, what Windows lacks is hidden first. The results are printed as JSON.
"""

import importlib
import itertools
import json
import sys
import time
from pathlib import Path

WORDS = {"der": "the", "ein": "a", "bär": "bear", "hund": "dog", "läuft": "runs", "schläft": "sleeps"}
SMALL_NETWORK = "--set network.epochs=1 --set network.embedding=4 --set network.hidden=8,8"
COMMANDS = f"""
tokenize -l en raw.en -o tokens.en
detokenize -l en tokens.en -o joined.en
prepare -l de raw.de -o de --save-model text.de
prepare -l en raw.en -o en --save-model text.en
align de en -o links --forward forward --reverse reverse --save aligner
align de en --preset giza -o giza.links
align de en --preset hmm-l0 -o l0.links
align de en --preset cla -o cla.links
symmetrize forward reverse -o grown.links
lm en --order 3 -o lm.arpa
class-lm en -o classes.lm
neural-lm en -o neural.lm {SMALL_NETWORK}
similarity en -o similar.en {SMALL_NETWORK}
osm de en links -o osm
word-order de en links -o order
morphology de en links -o morphology
joint-model de en links -o joint {SMALL_NETWORK}
convert-lm lm.arpa -o lm.stored
extract de en links --lm lm.arpa -o phrase --moses
extract de en links --lm lm.arpa -o hiero --grammar hiero
extract-trees trees.de en links --lm lm.arpa -o tree --markov-order 2
decode -f phrase/moses.ini -i test.de -o phrase.out
decode -f hiero/decoder.ini -i test.de -o hiero.out
decode -f tree/decoder.ini -i test.trees -o tree.out
assemble --rules phrase/rules.store --lm lm.arpa --lm classes.lm --joint-model joint --osm osm \
--word-order order --morphology morphology --neural-lm neural.lm --rerank 5 \
--source-model text.de --target-model text.en -o system
tune test.de --ref test.en -f hiero/decoder.ini --method mert --rounds 1 --nbest 5 --restarts 1 -o mert.ini
tune test.de --ref test.en --system system --rounds 1 --nbest 5 -o tuned
export tuned -o exported
translate exported test.de -o system.out
tag en --dictionary tags.conllu --l0 --iterations 2 -o tags.out
score system.out --ref test.en --json -o score.json
"""
UNIX_ONLY = {
    "os": "fork getuid geteuid pread pwrite symlink link mkfifo killpg sched_getaffinity sysconf posix_fadvise",
    "signal": "SIGPIPE SIGKILL SIGHUP SIGALRM",
    "mmap": "MAP_PRIVATE MAP_SHARED MAP_ANONYMOUS PROT_READ PROT_WRITE MADV_DONTNEED",
}


def hide_unix() -> None:
    # These choose their code by the system's name, so they must find what it promises.
    for library in (
        "platformdirs",
        "portalocker",
        "psutil",
        "subprocess",
        "shutil",
        "asyncio",
        "multiprocessing.connection",
    ):
        importlib.import_module(library)
    sys.modules.update(dict.fromkeys(("fcntl", "resource", "pwd", "grp", "termios")))
    for module, names in UNIX_ONLY.items():
        for name in names.split():
            vars(importlib.import_module(module)).pop(name, None)


def write_corpus() -> None:
    sources = list(itertools.product(("der", "ein"), ("bär", "hund"), ("läuft", "schläft")))
    targets = [[WORDS[word] for word in words] for words in sources]
    trees = ["(S (NP (D {}) (N {})) (V {}))".format(*words) for words in sources]
    tagged = [
        "".join(
            f"{place}\t{word}\t_\t{tag}\t_\t_\t0\tdep\t_\t_\n"
            for place, word, tag in zip("123", words, "DNV", strict=True)
        )
        for words in targets
    ]
    files = {"raw.de": list(map(" ".join, sources)), "raw.en": list(map(" ".join, targets))}
    files |= {"trees.de": trees, "tags.conllu": tagged}
    files |= {"test.de": files["raw.de"][-2:], "test.en": files["raw.en"][-2:], "test.trees": trees[-2:]}
    for name, lines in files.items():
        Path(name).write_text("".join(f"{line}\n" for line in lines), "utf-8")


def main() -> None:
    if "--without-unix" in sys.argv:
        hide_unix()
    import smtflow
    from smtflow.cli.main import build_app

    write_corpus()
    app = build_app()
    for command in COMMANDS.strip().splitlines():
        print(f"{time.process_time():.1f} s: {command}", file=sys.stderr)
        assert not app(command.split(), standalone_mode=False)
    aligner = smtflow.Aligner.load("aligner")
    aligner.save("aligner")  # over the file that it came from
    outputs = {path.name: path.read_text("utf-8").splitlines() for path in Path().glob("*.out")}
    api = {
        "links": aligner.align("ein bär läuft", "a bear runs"),
        "translation": smtflow.Translator.load("exported").translate("ein bär läuft"),
        "ter": smtflow.score(["runs a bear"], ["a bear runs"], metrics=["ter"])["ter"]["score"],
    }
    print(json.dumps(outputs | api))


if __name__ == "__main__":
    main()
