"""A new trained model takes its own module, its rule and one row of the table. Here are the module and the row."""

import json
import subprocess
import sys
from pathlib import Path

from smtflow.decode import features

MODULE = '''
from pathlib import Path

from smtflow.core.settings import Settings
from smtflow.decode.rule_features import RuleFeature


class BanSettings(Settings):
    words: int = 1
    """How many of the rarest target words are banned."""


def train(read, path, settings, threads, memory_mb):
    target = read()[0].target
    path.write_text(" ".join(target.vocabulary.word(word) for word in target.word_counts().argsort()[: settings.words]))


def load(path):
    return set(Path(path).read_text().split())


class Ban(RuleFeature):
    def values(self, rules):
        banned = load(self.feature.path)
        return [len(banned.intersection(target)) for _, target in rules.sides()]
'''

ROW = """
    "ban": TrainedModel(
        "a list of banned words", "links", "ban:load", kind="Ban",
        feature=FeatureKind(1, -7.0, ("path",), scorer="ban:Ban"),
        settings="ban:BanSettings", description="Words to avoid.", trainer="ban:train",
    ),
"""

PROGRAM = """
import importlib.util, json, sys
from pathlib import Path

spec = importlib.util.spec_from_file_location("smtflow.decode.features", "features.py")
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])

from experiments import plan_of, write_experiment
from smtflow.decode.loading import load_decoder
from smtflow.experiment.config.reference import reference_page
from toy_systems import run_command

toy = Path(sys.argv[1])
plan = plan_of(write_experiment(Path("run"), systems={"a": {"ban": {"words": 99}}}))
steps = {step.rule: step for step in plan.steps.values()}
run_command("ban", toy / "tokens.en", toy / "tokens.fr", toy / "train.links", *steps["ban"].options, "-o", "banned")
texts = "--source-model", toy / "en.json", "--target-model", toy / "fr.json"
models = "--rules", toy / "phrase-rules/rules.store", "--lm", toy / "lm.bin", "--ban", "banned"
run_command("assemble", *models, *texts, "-o", "system")
run_command("export", "system", "-o", "exported")
decoder = load_decoder("exported/decoder.ini")
values = decoder.search(decoder.prepare(["the red cat"])).features[0]
print(json.dumps({
    "assembled": steps["assemble"].inputs["ban"] == [steps["ban"].output("model.store").path],
    "documented": "Words to avoid." in reference_page(),
    "value": float(values[list(decoder.feature_names).index("Ban0")]),
}))
"""


def test_one_row_gives_a_model_its_setting_its_step_its_commands_and_its_feature(toy_system, toy_folder, tmp_path):
    toy_system("phrase")
    table = "TRAINED_MODELS = {"
    (tmp_path / "features.py").write_text(Path(features.__file__).read_text().replace(table, table + ROW))
    (tmp_path / "ban.py").write_text(MODULE)
    program = f"import sys; sys.path.append({str(Path(__file__).parents[1])!r})\n{PROGRAM}"
    printed = subprocess.check_output([sys.executable, "-c", program, toy_folder], cwd=tmp_path, text=True)
    assert json.loads(printed) == {"assembled": True, "documented": True, "value": 3}
    assert "Ban0= -7" in (tmp_path / "exported/decoder.ini").read_text()
