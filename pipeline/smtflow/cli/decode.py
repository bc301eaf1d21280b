"""`smtflow decode`, which takes Moses's flags."""

import typer

app = typer.Typer()

HELP = """Translate tokenized text with a moses.ini, in Moses's place.

\b
  -f, -config FILE              the moses.ini; a flag overrides its section of the same name
  -i, -input-file FILE          read this instead of standard input
  -o FILE                       write here instead of to standard output
  -n-best-list FILE N [distinct]  also write each sentence's N best translations
  -weight-overwrite 'LM0= 0.4'  use these weights
  -show-weights                 print the weights and stop
  -search-algorithm 0|1|3       stacks, cube pruning, or the chart
  -s, -stack N                  hypotheses in a stack (200)
  -cube-pruning-pop-limit N     hypotheses built for a stack (1000)
  -b, -beam-threshold X         drop hypotheses this much worse than the best (0.00001)
  -dl, -distortion-limit N      the longest jump; -1 for no limit
  -max-vacancies N              Chen and Federico's MVN
  -max-vacancy-distance N       Chen and Federico's MVD
  -max-phrase-length N          the longest source phrase (20)
  -max-chart-span N ...         the widest span of each table's rules (20)
  -du, -drop-unknown            leave unknown words out
  -print-alignment-info         append ||| and word links to each translation
  -print-alignment-info-in-n-best  and to each line of the n-best list
  -alignment-output-file FILE   write the word links here
  -inputtype 0|3                either way, the input is plain text
  -encoding NAME                the input's, if it isn't UTF-8
  -no-normalize                 don't compose accents (NFC); the `moses` launcher never does
  -threads N|all                by default, all cores
  -v 0                          no progress messages
"""


# Typer would read `-threads` as `-t -h …`, so it is told of no short option and passes everything on.
@app.command(
    help=HELP,
    options_metavar="-f moses.ini [FLAGS] < IN > OUT",
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]},
)
def decode(context: typer.Context) -> None:
    from smtflow.cli.launchers.moses import run

    run(context.args)
