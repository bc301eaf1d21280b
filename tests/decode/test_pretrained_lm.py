"""Reranking with a pretrained language model. A tiny GPT-2 with random weights is made here."""

import json

import numpy as np
import pytest

from smtflow import Translator
from toy_systems import FRENCH, assemble_system, run_command, train_models


@pytest.fixture(scope="module")
def model_folder(tmp_path_factory):
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    import tokenizers

    folder, words = tmp_path_factory.mktemp("gpt"), ["<s>", "<unk>", *FRENCH.values()]
    backend = tokenizers.Tokenizer(tokenizers.models.WordLevel({w: n for n, w in enumerate(words)}, unk_token="<unk>"))
    backend.pre_tokenizer = tokenizers.pre_tokenizers.Whitespace()
    transformers.PreTrainedTokenizerFast(tokenizer_object=backend, bos_token="<s>").save_pretrained(folder)
    torch.manual_seed(1)
    sizes = {"n_embd": 16, "n_layer": 2, "n_head": 2, "n_positions": 16, "initializer_range": 0.3}
    transformers.GPT2LMHeadModel(transformers.GPT2Config(vocab_size=len(words), **sizes)).save_pretrained(folder)
    return folder


def test_the_prefix_tree_scores_as_one_sequence_at_a_time_does(model_folder):
    import torch
    import transformers

    from smtflow.decode.pretrained import PretrainedLm

    sequences, network = (
        [[2, 3, 4], [2, 3], [5, 3, 4], [2, 6, 4, 7], []],
        transformers.GPT2LMHeadModel.from_pretrained(model_folder),
    )
    with torch.inference_mode():
        plain = [
            network(torch.tensor([[0, *ids]])).logits[0].log_softmax(1)[range(len(ids)), ids].sum() for ids in sequences
        ]
    model = PretrainedLm(str(model_folder), str)
    assert model._takes_trees
    assert model.log_probabilities(sequences) == pytest.approx(np.array(plain), abs=0.15)


@pytest.mark.parametrize(
    ("kind", "sizes"),
    [
        ("bloom", {"n_layer": 1, "n_head": 2}),  # takes positions from the order of the nodes
        ("gpt_neo", {"num_layers": 1, "num_heads": 2, "attention_types": [[["local"], 1]]}),  # sees only the last 256
    ],
)
def test_a_model_that_does_not_suit_the_tree_still_scores_rightly(model_folder, tmp_path, monkeypatch, kind, sizes):
    import torch
    import transformers

    from smtflow.decode.pretrained import PretrainedLm

    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", bool, raising=False)
    config = transformers.AutoConfig.for_model(kind, vocab_size=99, hidden_size=16, initializer_range=0.3, **sizes)
    network = transformers.AutoModelForCausalLM.from_config(config).eval()
    network.save_pretrained(tmp_path)
    transformers.AutoTokenizer.from_pretrained(model_folder).save_pretrained(tmp_path)
    sequences = [[2, 3, first, *range(4, 14)] for first in range(32)]
    with torch.inference_mode():
        logits = network(torch.tensor([[0, *ids] for ids in sequences])).logits
        plain = logits.log_softmax(2).gather(2, torch.tensor(sequences)[..., None]).sum((1, 2))
    assert PretrainedLm(str(tmp_path), str).log_probabilities(sequences) == pytest.approx(plain.numpy(), abs=1e-3)


def test_a_system_is_tuned_with_it_and_translates_lines_of_any_length(model_folder, tmp_path):
    train_models(tmp_path)
    assemble_system(tmp_path, "phrase")
    models = (
        "--rules",
        tmp_path / "phrase-rules/rules.store",
        "--lm",
        tmp_path / "lm.bin",
        "--pretrained-lm",
        model_folder,
    )
    texts = "--source-model", tmp_path / "en.json", "--target-model", tmp_path / "fr.json"
    run_command("assemble", *models, *texts, "--pretrained-nbest", 4, "-o", tmp_path / "untuned")
    dev = tmp_path / "dev.en", "--ref", tmp_path / "dev.fr", "--history", tmp_path / "history.json"
    run_command("tune", *dev, "--system", tmp_path / "untuned", "--rounds", 1, "-o", tmp_path / "tuned")
    history = json.loads((tmp_path / "history.json").read_text())
    is_pretrained = np.array(history["features"]) == "PretrainedLM0"
    first_pass, reranked = (np.array(history["rounds"][number]["weights"]) for number in (0, -1))
    assert not first_pass[is_pretrained].any() and reranked[is_pretrained].all()
    lines = Translator.load(tmp_path / "tuned").translate_many(["The cat sees a red dog.", "", "the cat " * 20])
    assert lines[:2] == ["Le chat voit un chien rouge.", ""] and len(lines[2].split()) == 40
