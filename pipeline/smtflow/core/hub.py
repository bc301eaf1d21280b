"""Pretrained models on the Hugging Face Hub. `NAME@REVISION` names one commit of a model, which never changes.

A run pins each model and fetches it before any job starts, so that jobs need no network.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.core.progress import log

_SMALL_FILES = ["config.json", "modules.json", "*token*.json", "vocab.*", "merges.txt", "*.model"]
_WEIGHTS = ("model.safetensors", "model.safetensors.index.json", "pytorch_model.bin", "pytorch_model.bin.index.json")


@contextmanager
def _explaining_failure(model: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the Hub's client and the network have many classes of errors
        reason = str(error).strip().partition("\n")[0].partition(". ")[0][:160]
        remedy = "give a model's name on the Hugging Face Hub, or download it elsewhere and give its folder"
        raise InputError(f"cannot fetch the model '{model}' ({reason}); {remedy}") from None


def _file_of(name: str, file: str, revision: str | None) -> Path:
    """From the cache if it is there, without asking the Hub whether there is a newer one."""
    import huggingface_hub

    cached = huggingface_hub.try_to_load_from_cache(name, file, revision=revision)
    return Path(cached if isinstance(cached, str) else huggingface_hub.hf_hub_download(name, file, revision=revision))


def pinned(model: str) -> str:
    """`NAME@COMMIT` for `NAME` or `NAME@BRANCH`. It is the commit in the cache, or else the newest."""
    name, _, revision = model.partition("@")
    with _explaining_failure(model):
        return f"{name}@{_file_of(name, 'config.json', revision or None).parent.name}"


def located(model: str) -> str:
    """What Transformers is to load: a name or a folder as it is, and the cache's folder for a model with a revision."""
    if "@" not in model or Path(model).is_dir():
        return model
    import huggingface_hub

    name, _, commit = pinned(model).partition("@")
    with _explaining_failure(model):
        folder = _file_of(name, "config.json", commit).parent
        if not _has_weights(folder):  # they come last, so they show that the rest is there
            log.info("downloading %s", name)
            huggingface_hub.snapshot_download(name, revision=commit, allow_patterns=_SMALL_FILES, ignore_patterns="*/*")
            for patterns in ("model*.safetensors*", "pytorch_model*.bin*"):
                if not _has_weights(folder):
                    huggingface_hub.snapshot_download(name, revision=commit, allow_patterns=patterns)
    return str(folder)


def fetch_model(model: str) -> None:
    """Before the jobs start. Another program may have cached the weights without the small files that we read too."""
    located(model)
    name, _, commit = model.partition("@")
    for file in ("modules.json", "tokenizer.json", "tokenizer_config.json"):
        with suppress(Exception):  # not every model has each, and a complete copy needs no network
            _file_of(name, file, commit)


def _has_weights(folder: Path) -> bool:
    """A large model's are in parts, which an index lists."""
    for file in (folder / name for name in _WEIGHTS):
        with suppress(FileNotFoundError):
            parts = json.loads(file.read_bytes())["weight_map"].values() if file.suffix == ".json" else [file.name]
            if all((folder / part).is_file() for part in parts):
                return True
    return False
