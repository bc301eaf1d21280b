from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.decode.config import new_config
from smtflow.decode.moses.command import command_options
from smtflow.decode.moses.ini import config_of, format_config, read_config, write_config
from smtflow.decode.moses.parameters import parse_flags, read_parameters
from smtflow.decode.settings import SearchSettings

INI = """# as train-model.perl writes it
[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
6
[feature]
UnknownWordPenalty
WordPenalty
PhraseDictionaryMemory name=TranslationModel0 num-features=2 path=table input-factor=0 output-factor=0
LexicalReordering num-features=6 type=wbe-msd-bidirectional-fe-allff path=reordering
Distortion
KENLM name=LM0 factor=0 path=lm order=5
[weight]
UnknownWordPenalty0= 1
WordPenalty0= -1
TranslationModel0= 0.1 0.2
LexicalReordering0= 1 2 3 4 5 6
Distortion0= 0.3
LM0= 0.5
"""


@pytest.fixture
def ini(tmp_path):
    path = tmp_path / "moses.ini"
    path.write_text(INI)
    return path


def test_columns_are_in_mosess_order_and_defaults_are_mosess(ini):
    config = read_config(ini)
    assert config.layout.weights.tolist() == [1, 2, 3, 4, 5, 6, 0.3, 0.5, -1, 0.1, 0.2]
    assert config.layout.names[6:] == ["Distortion0", "LM0", "WordPenalty0", "TranslationModel0", "TranslationModel0"]
    assert config.search == SearchSettings(algorithm="stack", pop_limit=1000)


def test_an_untunable_feature_keeps_its_weight_and_has_no_column(ini):
    ini.write_text(INI.replace("\nDistortion\n", "\nDistortion tuneable=false\n"))
    config = read_config(ini).with_weights(np.zeros(10))
    assert "Distortion0" not in config.layout.names
    assert "Distortion0= 0.3\n" in format_config(config)


def test_a_comment_may_follow_anything_and_a_path_may_hold_its_sign(ini):
    plain = read_config(ini)
    ini.write_text(INI.replace("\n", " # don't [change] path=this\n"))
    assert read_config(ini) == plain
    ini.write_text(INI.replace("limit]\n6", "limit]#\n4#5").replace("path=lm", "path=lm#2"))
    config = read_config(ini)
    assert (config.search.distortion_limit, config.features[-1].path.name) == (4, "lm#2")


def test_flags_override_sections(ini):
    flags = ["-dl", "-1", "--stack=7", "-du", "-weight-overwrite", "LM0= -2 WordPenalty0= 3", "-search-algorithm", "1"]
    parameters = read_parameters(ini) | parse_flags([*flags, "-n-best-list", "-", "5", "distinct", "-threads", "all"])
    config, options = config_of(parameters, ini), command_options(parameters)
    assert config.search == SearchSettings(distortion_limit=-1, stack_size=7, drop_unknown=True, pop_limit=1000)
    assert config.layout.weights[7:9].tolist() == [-2, 3]
    assert (options.nbest_path, options.nbest, options.distinct, options.threads) == ("-", 5, True, None)


def test_paths_are_found_beside_the_file_then_in_the_working_folder(ini, tmp_path, monkeypatch):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)
    for path in (tmp_path / "table.gz", elsewhere / "table", elsewhere / "lm"):
        path.touch()
    paths = [feature.path for feature in read_config(ini).features if feature.path]
    assert paths == [tmp_path / "table.gz", tmp_path / "reordering", elsewhere / "lm"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PhraseDictionaryMemory", "PhraseDictionaryCompact", "line 11: .*Compact is a binary table; name the text"),
        ("KENLM", "SRILM", "line 14: .*SRILM is not supported; call the feature KENLM"),
        (
            "\nDistortion\n",
            "\nWordTranslationFeature path=x\n",
            "line 13: the feature WordTranslationFeature is not supported",
        ),
        ("\nDistortion\n", "\nDistortion sparse=1\n", "sparse= is not supported"),
        ("\nDistortion\n", "\nDistortion\nDistortion\n", "line 14: a second Distortion"),
        ("wbe-msd", "phrase-leftright", "line 12: reordering of type"),
        (" factor=0", " factor=1", "factored models"),
        (" path=lm", "", "KENLM has no model"),
        ("path=lm", "path='my lm", "quotation"),
        ("path=lm", "path=my lm", "'lm' has no value"),
        ("num-features=2", "num-features=two", "num-features cannot be 'two'"),
        ("0.1 0.2", "0.1", "line 18: TranslationModel0 has 1 weights; give it 2"),
        ("LM0= 0.5", "LM0= nan", "line 21: 'nan' is not a weight"),
        ("LM0= 0.5", "LM= 0.5", "did you mean 'LM0'"),
        ("LM0= 0.5", "", "LM0 has no weights"),
        ("0 T 0", "0 T 0\n0 G 0", "line 6: the mapping"),
        ("limit]\n6", "limit]\n600", "line 7: distortion-limit 600: should be less than or equal to 62"),
        ("limit]\n6", "limit]\n6\n7", "distortion-limit has 2 values"),
        ("distortion-limit", "distortion-limt", "did you mean 'distortion-limit'"),
        ("distortion-limit", "ttable-file", "Moses 1.0"),
        ("[distortion-limit]\n6", "[inputtype]\n2", "inputtype 2 is not supported"),
        ("[distortion-limit]\n6", "[search-algorithm]\n3", "LexicalReordering doesn't apply to a hiero grammar"),
        ("# as", "as", "line 1: text before the first"),
        (INI, "", "names no translation table"),
    ],
)
def test_refusals(ini, old, new, message):
    ini.write_text(INI.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_config(ini)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-mbr", "'mbr' is not supported"),
        ("moses.ini", "follows no flag"),
        ("-n-best-list out", "FILE N"),
        ("-n-best-list out 0", "n-best size cannot be '0'"),
        ("-n-best-list out 5 unique", "FILE N"),
        ("-threads many", "threads cannot be 'many'"),
    ],
)
def test_refused_flags(flags, message):
    with pytest.raises(InputError, match=message):
        command_options(parse_flags(flags.split()))


searches = st.builds(
    SearchSettings,
    algorithm=st.just("stack"),
    stack_size=st.integers(1, 999),
    beam_threshold=st.floats(0, 1),
    distortion_limit=st.integers(-1, 62),
    drop_unknown=st.booleans(),
    max_vacancies=st.none() | st.integers(0, 9),
)


@given(
    grammar=st.sampled_from(["phrase", "hiero", "tree"]),
    search=searches,
    name=st.text("a é'\"=#$\\", min_size=1),
    relative=st.booleans(),
    data=st.data(),
)
def test_what_is_written_reads_back(tmp_path, grammar, search, name, relative, data):
    extra = {{"phrase": "reordering", "hiero": "glue", "tree": "rule_markov"}[grammar]: tmp_path / "more/extra"}
    config = new_config(grammar, tmp_path / name, [tmp_path / "lm"] * 2, search, neural_lm=tmp_path / "n", **extra)
    size = len(config.layout.names)
    config = config.with_weights(np.array(data.draw(st.lists(st.floats(-1e9, 1e9), min_size=size, max_size=size))))
    write_config(config, tmp_path / "moses.ini", relative)
    again = read_config(tmp_path / "moses.ini")
    assert replace(again, features=()) == replace(config, features=())
    assert [replace(each, arguments={}) for each in again.features] == [
        replace(each, arguments={}) for each in config.features
    ]


@given(start=st.integers(0, len(INI)), length=st.integers(0, 12), patch=st.text("[]= \n-0.9x'", max_size=3))
def test_damage_gives_a_system_or_a_message(ini, start, length, patch):
    ini.write_text(INI[:start] + patch + INI[start + length :])
    try:
        config = read_config(ini)
    except InputError as error:
        assert str(ini) in str(error) or "values; give it one" in str(error)
    else:
        assert np.isfinite(config.layout.weights).all()
