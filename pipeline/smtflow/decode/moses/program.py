"""Whether Moses is there and can run a system. This is quick and opens no model, so it can precede all work."""

import shutil
from pathlib import Path

from smtflow.core.errors import InputError
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.features import KINDS

_OWN_DECODER = "or use smtflow's own decoder"


def check_moses(config: DecoderConfig, name: str | None = None) -> Path:
    """The path of the Moses program `name`, a path or a name on PATH. Refuses a system that Moses cannot run."""
    lacking = [
        feature.kind for feature in config.features if not (KINDS[feature.kind].in_moses or reranked_count(feature))
    ]
    lacking += [name for name in ("max_vacancies", "max_vacancy_distance") if getattr(config.search, name) is not None]
    if config.grammar == "tree":
        raise InputError(f"Moses cannot decode with smtflow's tree rules; choose another grammar, {_OWN_DECODER}")
    if lacking:
        raise InputError(f"Moses has no {lacking[0]}; leave that out, {_OWN_DECODER}")
    name = name or "moses"
    if (program := shutil.which(Path(name).expanduser())) is None:
        place = "is not on PATH" if Path(name).name == name else "is not a program"
        raise InputError(f"the Moses decoder '{name}' {place}; install it and give its path, {_OWN_DECODER}")
    return Path(program).absolute()
