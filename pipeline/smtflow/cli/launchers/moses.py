"""The command line of Moses's decoder, for the `moses` launcher and for `smtflow decode`."""

import logging

from smtflow import __version__
from smtflow.cli.decode import HELP
from smtflow.core.errors import InputError
from smtflow.core.progress import log


def main(arguments: list[str]) -> None:
    """Moses composes no accents, so neither do the tables that it is given."""
    run([*arguments, "-no-normalize"])


def run(arguments: list[str]) -> None:
    if {"-h", "-help", "--help"} & set(arguments):
        print(HELP.replace("\b\n", ""), end="")
    elif {"-version", "--version"} & set(arguments):
        print(f"smtflow {__version__}, in the place of Moses")
    else:
        _decode(arguments)


def _decode(arguments: list[str]) -> None:
    from smtflow.decode.moses.ini_reading import config_of
    from smtflow.decode.moses.ini_writing import format_weights
    from smtflow.decode.moses.parameters import parse_flags, read_parameters, single_value
    from smtflow.decode.moses.request import request_of

    flags = parse_flags(arguments)
    if (path := single_value(flags, "config")) is None:
        raise InputError("no configuration; name a moses.ini with -f")
    parameters = read_parameters(path.text) | flags
    config, request = config_of(parameters, path.text), request_of(parameters)
    if "show-weights" in parameters:
        for feature in config.layout.features:
            print(format_weights(feature) if feature.tunable else f"{feature.name} UNTUNEABLE")
        return
    if request.quiet:
        log.setLevel(logging.WARNING)

    from smtflow.decode.moses.streaming import decode_stream

    decode_stream(config, request)
