import functools

import pytest

from smtflow import Translator
from toy_systems import assemble_system, train_models


@pytest.fixture(scope="session")
def toy_folder(tmp_path_factory):
    """It holds `train` and `dev`, each as `.en`, `.fr` and `.parses`."""
    folder = tmp_path_factory.mktemp("toy")
    train_models(folder)
    return folder


@pytest.fixture(scope="session")
def toy_system(toy_folder):
    """`toy_system("hiero")` is the folder of an untuned system with that grammar."""
    return functools.cache(functools.partial(assemble_system, toy_folder))


@pytest.fixture(scope="session")
def translator(toy_system):
    return Translator.load(toy_system("phrase"))
