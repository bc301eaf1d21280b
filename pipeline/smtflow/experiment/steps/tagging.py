"""The step that tags a text by plain EM and with the ℓ0 prior."""

from smtflow.core.errors import InputError
from smtflow.experiment.job import Job
from smtflow.tagging.dictionary import read_dictionary
from smtflow.tagging.documents import read_document
from smtflow.tagging.settings import TagSettings
from smtflow.tagging.tagger import tag_sentences
from smtflow.text.formats.plain import Reading


def tagging(job: Job) -> None:
    column, reading, path = job.settings["column"], Reading(*job.settings["reading"]), job.file("text").path
    document = read_document(path, column, reading)
    dictionary = read_dictionary([file.path for file in job.step.files["dictionary"]], column, reading)
    training = job.settings["training"]
    for name, settings in (("em", training | {"l0": None}), ("l0", training)):
        tagged = tag_sentences(document.sentences, dictionary, TagSettings(**settings), job.threads)
        if tagged.accuracy(document.gold) is None:
            raise InputError(f"has no {column} tags to score against; give CoNLL-U with that column filled", path)
        counts = tagged.right_and_known(document.gold).tolist()
        job.figures[name] = {"right_and_known": counts, "tag_bigrams": tagged.bigram_types()}
