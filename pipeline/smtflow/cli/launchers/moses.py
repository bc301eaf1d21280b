"""The command line of Moses's decoder, for the `moses` launcher and for `smtflow decode`."""

import logging

from smtflow import __version__
from smtflow.cli.outputs import guarding
from smtflow.core.errors import InputError
from smtflow.core.progress import log

HELP = """Translate tokenized text with a moses.ini, in Moses's place.

\b
  -f, -config FILE              the moses.ini; a flag overrides its section of the same name
  -i, -input-file FILE          read this instead of standard input
  -o FILE                       write here instead of to standard output
  -n-best-list FILE N [distinct]  also write each sentence's N best translations
  -weight-overwrite 'LM0= 0.4'  use these weights
  -show-weights                 print the weights and stop
  -search-algorithm 0|1|3       stacks, cube pruning, or the chart
  -s, -stack N                  hypotheses in a stack (200); 0 for as many as can be held
  -cube-pruning-pop-limit N     hypotheses built for a stack (1000)
  -b, -beam-threshold X         drop hypotheses this much worse than the best (0.00001)
  -dl, -distortion-limit N      the longest jump; -1 for no limit
  -max-vacancies N              Chen and Federico's MVN
  -max-vacancy-distance N       Chen and Federico's MVD
  -max-phrase-length N          the longest source phrase (20)
  -max-chart-span N ...         the widest span of each table's rules (20)
  -du, -drop-unknown            leave unknown words out
  -mu, -mark-unknown            write UNK before each unknown word
  -unknown-word-prefix TEXT     or this, and -unknown-word-suffix TEXT after it
  -output-unknowns FILE         write each sentence's unknown words here
  -xi, -xml-input MODE          obey <x translation="a||b" prob="0.8||0.2">words</x> and <wall/>:
                                exclusive, constraint, inclusive, ignore, or pass-through (the default)
  -t, -report-segmentation      follow each phrase by its source span, as in |0-1|
  -print-alignment-info         append ||| and word links to each translation
  -print-alignment-info-in-n-best  and to each line of the n-best list
  -alignment-output-file FILE   write the word links here
  -inputtype 0|3                either way, the input is plain text
  -encoding NAME                the input's, if it isn't UTF-8
  -no-normalize                 don't compose accents (NFC); the `moses` launcher never does
  -threads N|all                by default, all cores
  --moses PROGRAM               let this Moses program do the search
  -v 0                          no progress messages
"""


def main(arguments: list[str]) -> None:
    run(arguments, as_moses=True)


def run(arguments: list[str], as_moses: bool = False) -> None:
    """With `as_moses`, the input is cut into words exactly as Moses cuts it, since the tables were made that way."""
    if {"-h", "-help", "--help"} & set(arguments):
        print(HELP.replace("\b\n", ""), end="")
    elif {"-version", "--version"} & set(arguments):
        print(f"smtflow {__version__}, in the place of Moses")
    else:
        _decode(arguments, as_moses)


def _decode(arguments: list[str], as_moses: bool) -> None:
    from smtflow.decode.moses.ini import config_of, format_weights
    from smtflow.decode.moses.parameters import parse_flags, read_parameters, single_value

    flags = parse_flags(arguments)
    if (path := single_value(flags, "config")) is None:
        raise InputError("no configuration; name a moses.ini with -f")
    parameters = read_parameters(path.text) | flags
    if "show-weights" in parameters:
        for feature in config_of(parameters, path.text).layout.features:
            print(format_weights(feature) if feature.tunable else f"{feature.name} UNTUNEABLE")
        return

    from smtflow.decode.moses.command import command_options, decode_stream

    options = command_options(parameters, as_moses)
    if options.quiet:
        log.setLevel(logging.WARNING)
    outputs = options.output, options.nbest_path, options.links_path, options.unknowns_path
    with guarding(outputs, [path.text, options.input, options.moses]):
        decode_stream(config_of(parameters, path.text), options)
