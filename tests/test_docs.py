"""What the manual shows must work.

A page's `sh` and `python` blocks run in order in one folder, which holds small files under the names that they use.
A block whose first line is a comment with a file name, such as `# config.yaml`, is written to that file instead.
A command that needs a peer, a cluster or real data stands in an indented block, and only its flags are checked.
The README and the tutorial share one folder and one run, with synthetic text in place of the tutorial's downloads.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import groupby, pairwise, takewhile
from urllib.parse import unquote

import pytest
import typer.main

from experiments import DEMO, ROOT, plan_of
from smtflow.cli.main import build_app
from smtflow.decode.moses.parameters import parse_flags
from smtflow.experiment.config.loading import load_configuration, read_document
from smtflow.experiment.config.settings import Experiment

MANUAL = sorted(ROOT.glob("docs/*.md"))
README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
PAGES = [README, *ROOT.glob("config/*.md"), *MANUAL]
NEED_REAL_DATA = {"benchmarks.md", "results.md"}
FOR_CONTRIBUTORS = {"platforms.md"}
SLOW = {"alignment-models.md", "experiments.md"}

LEAST = {"source": "de", "target": "en", "data": {"train": "pairs.tsv"}}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# (Snakefile|[\w-]+\.\w+)\n")
COMMANDS = typer.main.get_command(build_app())


def blocks_of(page, *languages):
    return [(language, code) for language, code in FENCED.findall(page.read_text("utf-8")) if language in languages]


def prose_of(page):
    return FENCED.sub("", page.read_text("utf-8"))


def each(pages, slow=()):
    cases = [
        pytest.param(page, id=str(page.relative_to(ROOT)), marks=[pytest.mark.slow] * (page.name in slow))
        for page in pages
    ]
    return pytest.mark.parametrize("page", cases)


def demo_lines(name, count):
    return (DEMO / name).read_text().splitlines()[:count]


def as_tree(sentence):
    first, *others = (f"(W {word})" for word in sentence.split())
    return f"(S {first} (VP {' '.join(others)}))"


def as_conllu(sentence):
    """Words have one or two possible tags, by their length and place."""
    return "".join(
        f"{place}\t{word}\t_\t{('NOUN', 'VERB')[len(word) % 2]}\tT{len(word) + place % 2}\t_\t{place - 1}\tdep\t_\t_\n"
        for place, word in enumerate(sentence.split(), 1)
    )


def small_files():
    """The lines of each file that a page may expect its reader to have."""
    files = {}
    for names, part, count in (("corpus train more", "train", 200), ("dev", "dev", 10), ("test new", "test", 10)):
        source, target = demo_lines(f"{part}.src", count), demo_lines(f"{part}.trg", count)
        for name in names.split():
            files |= {f"{name}.{language}": source for language in ("de", "fr", "ja")}
            files[f"{name}.en"] = target
            files[f"{name}.parses"] = [as_tree(sentence) for sentence in target]
            files[f"{name}.conllu"] = [as_conllu(sentence) for sentence in target]
    for names, lines in (
        ("train.links forward.links reverse.links gold.txt", demo_lines("true.links", 200)),
        ("ref.en ref0.en ref1.en baseline.en base.1 base.2 base.3 new.1 new.2 new.3 text.txt", files["test.en"]),
        ("treebank.conllu", files["train.conllu"]),
    ):
        files |= dict.fromkeys(names.split(), lines)
    return files


@pytest.fixture(scope="module")
def stock(tmp_path_factory, smtflow):
    folder = tmp_path_factory.mktemp("stock")
    for name, lines in small_files().items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines))
    smtflow("lm", "train.en", "-o", "lm.arpa", cwd=folder)
    smtflow("extract", "train.de", "train.en", "train.links", "--lm", "lm.arpa", "-o", ".", "--moses", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """With a `smtflow` on PATH that is the one under test."""
    folder = tmp_path_factory.mktemp("bin")
    for name, arguments in {"smtflow": "-m smtflow", "snakemake": "-m snakemake", "python": ""}.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def lay_out(folder, stock, words):
    """Copy the files that the words name. A `moses.ini` points into the stock."""
    for name in set(words):
        if (stock / name).is_file():
            shutil.copy(stock / name, folder / name)


def as_scripts(blocks):
    """Python blocks that follow each other share their variables, as a notebook's cells do."""
    for is_cell, group in groupby(blocks, lambda block: block[0] == "python" and not FILE_NAME.match(block[1])):
        run = list(group)
        yield from [("python", "".join(code for _, code in run))] if is_cell else run


def write_named_files(folder, blocks):
    for _, code in blocks:
        if named := FILE_NAME.match(code):
            (folder / named[1]).write_text(code, encoding="utf-8")


def run_script(language, code, folder, environment):
    interpreter = ["bash", "-euxo", "pipefail"] if language == "sh" else [sys.executable]
    result = subprocess.run(
        [*interpreter, "-c", code], cwd=folder, env=environment, input="", capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    return result.stdout


def empty_files(folder):
    return [path.name for path in folder.iterdir() if path.is_file() and not path.read_bytes().strip()]


def has_examples_of_its_own(page):
    return blocks_of(page, "sh", "python") and page != TUTORIAL and page.name not in NEED_REAL_DATA


@each(filter(has_examples_of_its_own, MANUAL), SLOW)
def test_the_examples_run(page, stock, environment, tmp_path):
    blocks = blocks_of(page, "sh", "python", "yaml", "snakemake")
    lay_out(tmp_path, stock, (word for _, code in blocks for word in re.findall(r"\w[\w./-]*", code)))
    for language, code in as_scripts(blocks):
        if FILE_NAME.match(code):
            write_named_files(tmp_path, [(language, code)])
        elif language in ("sh", "python"):
            run_script(language, code, tmp_path, environment)
    assert empty_files(tmp_path) == []


@pytest.fixture
def clone(tmp_path):
    """What a reader of the README and the tutorial has. Multi30k's configuration names local stand-ins."""
    files = small_files() | {"page.html": [f"<p>{demo_lines('test.src', 1)[0]}</p>"]}
    for name, lines in files.items():
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
    write_named_files(tmp_path, blocks_of(README, "yaml"))
    stand_ins = iter(tmp_path / f"{part}.{language}" for part in ("train", "dev", "test") for language in ("de", "en"))
    text = (ROOT / "config/multi30k.yaml").read_text("utf-8")
    text = re.sub(r"url: .*\s+sha256: .*", lambda _: f"path: {next(stand_ins)}", text)
    (tmp_path / "config").mkdir()
    (tmp_path / "config/multi30k.yaml").write_text(text, encoding="utf-8")
    return tmp_path


def test_the_configurations_of_the_readme_and_the_tutorial_are_planned(clone, environment):
    """The commands that write a configuration are run, and each `smtflow run` is planned.

    A decoding step's key covers every step before it, so equal keys mean equal systems.
    """
    decodings = {}
    for _, code in blocks_of(TUTORIAL, "sh") + blocks_of(README, "sh"):
        for line in code.splitlines():
            if run := re.match(r"smtflow run (\S+)", line):
                steps = plan_of(clone / run[1]).steps
                decodings.setdefault(run[1], []).append({key for key, step in steps.items() if step.rule == "decode"})
            elif ".yaml" in line or line.startswith("smtflow init"):
                run_script("sh", line, clone, environment)
    assert list(decodings) == ["mine.yaml", "thrice.yaml", "config.yaml", "mine/config.yaml"]
    (first, extended), (thrice,), (in_readme,), _ = decodings.values()
    assert (len(first), len(extended), len(thrice)) == (2, 4, 12)
    assert first < extended < thrice
    assert in_readme == first, "the README's table is said to be the tutorial's"


def test_the_tutorial_quotes_its_configuration():
    assert (ROOT / "config/multi30k.yaml").read_text("utf-8").endswith(blocks_of(TUTORIAL, "yaml")[0][1])


def table_headings(text):
    return [line.split() for line, below in pairwise(text.splitlines()) if below.startswith("──")]


@pytest.mark.slow
def test_the_readme_and_the_tutorial_run_and_print_the_tables_that_they_show(clone, environment):
    printed = ""
    for language, code in blocks_of(TUTORIAL, "sh", "text") + blocks_of(README, "sh", "text"):
        if language == "sh":
            printed = run_script(language, code, clone, environment)
        else:
            assert printed.strip()
            assert [heading for heading in table_headings(code) if heading not in table_headings(printed)] == []
    assert empty_files(clone) == []


@each([page for page in PAGES if blocks_of(page, "python") and page.name not in FOR_CONTRIBUTORS])
def test_python_examples_import_nothing_internal(page):
    for _, code in blocks_of(page, "python"):
        assert not re.search(r"(from|import) smtflow\.", code)


@each([page for page in PAGES if blocks_of(page, "yaml")])
def test_the_settings_are_valid(page, tmp_path, monkeypatch):
    write_named_files(tmp_path, blocks_of(page, "python"))  # plugins
    monkeypatch.chdir(tmp_path)
    for _, code in blocks_of(page, "yaml"):
        (tmp_path / "fragment.yaml").write_text(code, encoding="utf-8")
        settings = read_document(tmp_path / "fragment.yaml").values
        settings = settings.get("smtflow", settings)  # in the configuration of a user's own workflow
        is_of_a_system = settings.keys().isdisjoint(Experiment.model_fields)
        has_corpus = "train" in settings.get("data", {})
        least = LEAST | {"data": {}} if has_corpus else LEAST
        load_configuration(least, {"defaults": settings} if is_of_a_system else settings)


def commands_in(text):
    """The arguments of each call of `smtflow` in a block or between backticks, without those for Snakemake."""
    prose = FENCED.sub("", text)
    code = [block.replace("\\\n", " ") for language, block in FENCED.findall(text) if language != "python"]
    code += re.findall(r"^    (.*)", prose, re.MULTILINE)
    code += [span.replace("\n", " ") for span in re.findall(r"`([^`]+)`", prose)]
    for call in re.findall(r"(?:^|[$|&;] |bin/|-m )smtflow ([^|&;#\n]+)", "\n".join(code), re.MULTILINE):
        yield list(takewhile(lambda word: word != "--", shlex.split(call)))


def unknown_in(arguments):
    name = arguments[0]
    if name.isupper():  # a placeholder
        return []
    command = COMMANDS if name.startswith("-") else COMMANDS.commands.get(name)
    if command is None:
        return [name]
    flags = [word.partition("=")[0] for word in arguments if re.match(r"--?[a-z]", word) and word != "--help"]
    if name == "decode":
        parse_flags(flags)  # which refuses an unknown one
        return []
    known = {"-h", *(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))}
    return [f"{name} {flag}" for flag in flags if flag not in known]


@each(PAGES)
def test_commands_and_flags_exist(page):
    assert [wrong for arguments in commands_in(page.read_text("utf-8")) for wrong in unknown_in(arguments)] == []


def test_wrong_commands_are_found_wherever_they_stand():
    text = "`smtflow\nalgin a`\n\n    $ smtflow lm --ordre 3\n\n```sh\ncat a | smtflow run --cors=2 -- --dry-run\n```\n"
    found = {wrong for arguments in commands_in(text) for wrong in unknown_in(arguments)}
    assert found == {"algin", "lm --ordre", "run --cors"}


def anchors_of(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    name, _, anchor = unquote(link).partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@each(PAGES)
def test_links_resolve(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`]+`", "", prose_of(page)))
    assert [link for link in links if not resolves(link, page)] == []


def test_the_readme_lists_every_page():
    table = prose_of(README).partition("## Manual")[2]
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in table] == []
