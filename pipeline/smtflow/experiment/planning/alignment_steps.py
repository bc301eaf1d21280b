"""The steps that take the training text to one aligner's links."""

from typing import NamedTuple

from smtflow.align.settings import ALIGNERS, AlignSettings
from smtflow.align.similarity.settings import NeighbourSearch, SimilaritySettings
from smtflow.core.progress import log
from smtflow.experiment.config.settings import SystemAligner, SystemSettings
from smtflow.experiment.plan import Inputs, Step, StepInput, as_options, as_values, flag
from smtflow.experiment.planning.data_steps import SIDES, DataSteps, TrainingText

_LINK_FILES = ("forward.links", "reverse.links", "links.txt")
_TOKEN_SETTINGS = ("tokenize", "segmenter", "protect", "subwords")
_OTHER_TOKENS = "%s has its own `text.%s`, so %s must link the tokens of systems/%s/train.*, and not the run's"


class PlannedLinks(NamedTuple):
    links: StepInput
    directions: tuple[StepInput, StepInput] | None
    """The forward and the reverse links, unless somebody else's aligner gives only the links."""
    work: list[Step]
    """The steps whose time counts as the time of aligning."""
    statistics: StepInput | None = None
    grid: StepInput | None = None


class AlignmentSteps:
    def __init__(self, data: DataSteps, name: str, system: SystemSettings) -> None:
        self.data, self.plan, self.name, self.system = data, data.plan, name, system
        self.text = data.aligned_text(system.train_lines, name)

    def links(self, aligner: SystemAligner) -> PlannedLinks:
        planned = self._external(aligner) if aligner.is_external else self._trained(aligner)
        if planned.directions is None or aligner.symmetrize == "posterior":
            return planned
        inputs = dict(zip(("forward", "backward"), planned.directions, strict=True))
        step = self._add("symmetrize", inputs, ["--method", aligner.symmetrize], self.text)
        return planned._replace(links=step.output("links.txt"), work=[*planned.work, step])

    def _add(
        self, rule: str, inputs: dict, options: list[str], text: TrainingText, settings: object = None, part: str = ""
    ) -> Step:
        label = f"{{systems}}, part {part}" if part else "{systems}"
        texts = text.sides.values()
        return self.plan.add(rule, inputs, options, label=label, system=self.name, settings=settings, texts=texts)

    def _trained(self, aligner: SystemAligner) -> PlannedLinks:
        # Training doesn't depend on the symmetrization, so systems that differ only in it share the step.
        values = aligner.model_dump(mode="json", include=set(AlignSettings.model_fields))
        values["symmetrize"] = "posterior" if aligner.abilities.has_posteriors else "grow-diag-final-and"
        values["dictionary"] = None  # it is one of the step's inputs
        setting = f"systems.{self.name}.align.encoder"
        encoder = self.data.survey.pretrained_model(setting, aligner.encoder.model) if aligner.encoder else None
        located = values | {"encoder": encoder and values["encoder"] | {"model": encoder.path}}
        options = ["--preset", aligner.preset, *as_options(located, AlignSettings(preset=aligner.preset))]
        trained_on = self.data.first_pairs(self.text, "aligner_lines", self.system.aligner_lines, self.name)
        outside = {"encoder": encoder, **self.data.survey.plugins(ALIGNERS, [aligner.method])}
        inputs: dict = trained_on.sides | self._neighbours(aligner.similarity) | outside
        grid = self._l0_grid(inputs, options, values, trained_on) if aligner.has_prior else None
        setting = f"systems.{self.name}.align.dictionary"
        dictionary = self.data.survey.outside_file(setting, aligner.dictionary) if aligner.dictionary else None
        dictionary = dictionary or (self.data.dictionary if aligner.takes_dictionary else None)
        reading = flag("--dictionary-encoding", self.system.text.encoding if dictionary else None)
        if dictionary and not aligner.dictionary:  # like the corpora, the data's dictionary is read by its languages
            reading += ["--languages", ",".join(self.data.languages.values())]
        inputs |= {"l0_from": grid, "dictionary": dictionary}
        training = self._add("align", inputs, options + reading, trained_on, [values, reading] if reading else values)
        if trained_on is self.text:
            (forward, reverse, links), work = map(training.output, _LINK_FILES), [training]
        else:
            (forward, reverse, links), work = self._applied(training, outside)
        return PlannedLinks(links, (forward, reverse), work, training.output("statistics.json"), grid)

    def _neighbours(self, similarity: SimilaritySettings | None) -> dict[str, StepInput]:
        if similarity is None:
            return {}
        return {f"{side}_neighbours": self._neighbours_of(side, similarity) for side in SIDES if similarity.uses(side)}

    def _neighbours_of(self, side: str, similarity: SimilaritySettings) -> StepInput:
        """They come from all the text in that language, but an encoder needs only the words that are aligned."""
        vectors = self.data.vectors.get(side) if similarity.takes_vectors else None
        values, texts = as_values(similarity.neighbours if vectors else similarity.search), self.data.all_text(side)
        encoder = None
        if similarity.encoder:
            setting = f"systems.{self.name}.align.similarity.encoder"
            encoder, texts = self.data.survey.pretrained_model(setting, similarity.encoder), [self.text.sides[side]]
        options = as_options(values | ({"encoder": encoder.path} if encoder else {}), NeighbourSearch())
        inputs = {"text": texts, "vectors": vectors, "encoder": encoder}
        step = self.plan.add(
            "word_similarity", inputs, options, label=side, system=self.name, settings=values, texts=texts
        )
        return step.output("neighbours.bin")

    def _l0_grid(self, inputs: dict, options: list[str], values: dict, text: TrainingText) -> StepInput | None:
        if not (self.system.l0_grid and self.data.gold):
            return None
        grid = as_values(self.system.l0_grid)
        tried = ["--alphas", ",".join(map(str, grid["alphas"])), "--betas", ",".join(map(str, grid["betas"]))]
        tried += self.data.gold_options
        step = self._add("l0_grid", inputs | {"gold": self.data.gold.file}, options + tried, text, [values, tried])
        return step.output("grid.json")

    def _applied(self, training: Step, outside: Inputs) -> tuple[list[StepInput], list[Step]]:
        """The link files of all the text, from an aligner that was trained on its first lines; and the steps."""
        inputs = self.text.sides | {"model": training.output("aligner.bin"), **outside}
        shards = self.data.shards("apply_aligner", self.text.lines)
        if not shards:
            step = self._add("apply_aligner", inputs, [], self.text)
            return list(map(step.output, _LINK_FILES)), [training, step]
        steps = [self._add("apply_aligner", inputs, ["--shard", shard], self.text, part=shard) for shard in shards]
        parts = ({"parts": [step.output(name) for step in steps]} for name in _LINK_FILES)
        joined = [self.plan.add("join_shards", inputs, system=self.name).output("joined.txt") for inputs in parts]
        return joined, [training, *steps]

    def _external(self, aligner: SystemAligner) -> PlannedLinks:
        survey, setting = self.data.survey, f"systems.{self.name}.align"
        if aligner.links:
            own, shared = self.system.text, self.data.experiment.text
            if changed := [name for name in _TOKEN_SETTINGS if getattr(own, name) != getattr(shared, name)]:
                log.warning(_OTHER_TOKENS, self.name, changed[0], aligner.links, self.name)
            inputs = self.data.train.sides | {"links_from": survey.outside_file(f"{setting}.links", aligner.links)}
            links = self._add("external_links", inputs, [], self.data.train).output("links.txt")
            lines = None if self.text is self.data.train else self.system.train_lines
            return PlannedLinks(self.data.first_lines(links, lines, self.name) if lines else links, None, [])
        depends = [survey.outside_file(f"{setting}.depends", path) for path in aligner.depends]
        depends += survey.scripts_of(f"{setting}.command", str(aligner.command))
        options = [
            "--command",
            str(aligner.command),
            "--directory",
            str(survey.configuration.folder_of(str(aligner.command)).absolute()),
        ]
        rule = "external_align" if aligner.has_directions else "external_links"
        step = self._add(rule, self.text.sides | {"depends": depends}, options, self.text, aligner.command)
        forward, reverse, links = map(step.output, _LINK_FILES)
        return PlannedLinks(links, (forward, reverse) if aligner.has_directions else None, [step])
