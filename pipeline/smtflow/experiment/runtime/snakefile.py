"""What the rules ask of the package, kept here where it can be typed and tested.

A rule's one wildcard, `key`, picks a step of the plan. The methods of `RuleFunctions` return the functions of that
wildcard which give the job its inputs, its options and its requests.
"""

import json
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.io import ancient
from snakemake.utils import update_config

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import show_messages
from smtflow.experiment import bundled
from smtflow.experiment.config.loading import Configuration, from_command_line, load_configuration
from smtflow.experiment.opening import PlannedRun, plan_run, run_folder_of
from smtflow.experiment.plan import Plan, Step
from smtflow.experiment.resources import RELEASED_RULE_NAMES, JobRequest, request_for
from smtflow.experiment.runtime.slurm import RequestCap, mend_status_checks
from smtflow.experiment.runtime.step_record import RECORD, was_cut_short

OfJob = Callable[..., Any]

_handed_over: list[tuple[Plan, PlannedRun, bool]] = []


class Refusal(SystemExit):
    """Ends Snakemake after our one line. It would print any other exception with its traceback."""

    def __init__(self, error: SmtflowError) -> None:
        print(f"smtflow: error: {error}", file=sys.stderr)
        super().__init__(error.exit_status)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except SmtflowError as error:
        raise Refusal(error) from None


@contextmanager
def handing_over(run: PlannedRun, is_started: bool) -> Iterator[None]:
    """`smtflow run` has planned already, and leaves its plan for the Snakefile, which is read in the same process."""
    _handed_over.append((run.plan, run, is_started))
    try:
        yield
    finally:
        _handed_over.pop()


def open_workflow(workflow: Any, config: Mapping[str, Any]) -> "RuleFunctions":
    """The Snakefile calls this with Snakemake's two globals."""
    _widen_released_rule_names(workflow.resource_settings)
    mend_status_checks()
    with _refusing():
        if config.get("planned"):  # by `smtflow run`, which works from inside the run folder
            return (
                RuleFunctions(workflow, *_handed_over[-1])
                if _handed_over
                else RuleFunctions(workflow, Plan.load(Path("plan.json")))
            )
        configuration = _configuration_of(workflow, config)
        if not workflow.is_main_process:  # a cluster's job goes by the plan, even if the configuration is edited
            return RuleFunctions(workflow, Plan.load(run_folder_of(configuration) / "plan.json"))
        show_messages()
        run = plan_run(configuration, has_other_rules=_has_other_rules(workflow))
        return RuleFunctions(workflow, run.plan, run)


def _has_other_rules(workflow: Any) -> bool:
    """Whether Snakemake began with a user's Snakefile. A clone's is ours, wherever the package is installed."""
    main, ours = Path(workflow.main_snakefile).resolve(), Path(str(workflow.current_basedir), "Snakefile").resolve()
    is_top_of_clone = main == ours.parents[1] / "Snakefile" and not re.search(
        r"^(rule|checkpoint|module|use)\b|^include:(?!.*workflow/Snakefile)", main.read_text("utf-8"), re.MULTILINE
    )
    return main != ours and not is_top_of_clone


def _configuration_of(workflow: Any, config: Mapping[str, Any]) -> Configuration:
    if not workflow.modifier.is_main_snakefile():
        if not config:
            raise InputError('the module has no experiment; give it one, as in `config: config["smtflow"]`')
        return load_configuration(from_command_line(config))
    files = list(dict.fromkeys(Path(file).absolute() for file in workflow.configfiles))
    # Our own reader, which knows each setting's line, reads the files again. What differs from them overrides them.
    in_files: dict[str, Any] = {}
    for file in files:
        update_config(in_files, load_configfile(file))
    overrides = from_command_line(_changes(in_files, config))
    if files:
        return load_configuration(files if files[1:] else files[0], overrides)
    return load_configuration(overrides) if "data" in config else load_configuration(bundled.DEMO, overrides)


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    changed = {name: value for name, value in after.items() if name not in before or before[name] != value}
    return {
        name: _changes(before[name], value)
        if isinstance(value, Mapping) and isinstance(before.get(name), Mapping)
        else value
        for name, value in changed.items()
    }


def _widen_released_rule_names(settings: Any) -> None:
    """`--set-resources` or `--set-threads` with an earlier rule's name reaches the rules that now do its work."""
    for overrides in (settings._parsed_overwrite_resources, settings._parsed_overwrite_threads):
        for name, value in list(overrides.items()):
            for rule in RELEASED_RULE_NAMES.get(name, ()):
                overrides.setdefault(rule, value)


def _smtflow_command() -> str:
    """Plain `smtflow` if that is this installation's, and else this Python."""
    found = shutil.which("smtflow")
    is_ours = found is not None and Path(found).parent == Path(sys.executable).parent
    return "smtflow" if is_ours else shlex.join([sys.executable, "-P", "-m", "smtflow"])


class RuleFunctions:
    def __init__(self, workflow: Any, plan: Plan, run: PlannedRun | None = None, is_started: bool = False) -> None:
        """A cluster's job has only the plan, and no `run`."""
        self._workflow, self._plan, self._run, self._is_started = workflow, plan, run, is_started
        self._is_prepared = False
        self._held = ExitStack()
        self._cap = RequestCap(workflow, **plan.cluster)
        self._smtflow = _smtflow_command()
        self.environment = str(bundled.WORKFLOW / "envs" / "jobs.yaml")

    def path(self, name: str) -> str:
        """A path under the run folder."""
        return self._plan.path(name)

    def log(self, rule: str) -> str:
        return self.path(f"logs/{rule}-{{key}}.log")

    def benchmark(self, rule: str) -> str:
        return self.path(f"logs/{rule}-{{key}}.benchmark.tsv")

    def goals(self, wildcards: Any) -> list[str]:
        self._prepare()
        return list(dict.fromkeys(self._plan.goals))

    def reads(self, role: str, made_by: str = "") -> OfJob:
        """The files that the step has in that role, which may be none.

        `made_by` tells the rule's reader where they come from. A test holds it to what the planner does.
        """

        def files(wildcards: Any) -> list[str]:
            self._prepare()
            return self._without_dates(self._step(wildcards).inputs.get(role, []))

        return files

    def _without_dates(self, paths: list[str]) -> list[str]:
        """A file whose content is in the key is the same whatever its date."""
        return [ancient(path) if path in self._plan.checksums else path for path in paths]

    def published_outputs(self, wildcards: Any) -> list[str]:
        return self._plan.published_outputs

    def command(self, *roles: str) -> dict[str, OfJob]:
        """A rule's `params`: the program, the step's subject for the message, its folder, and its options.

        The options are the step's settings, and `--ROLE FILE` for each input in one of `roles` and for each
        plugin. Each parameter takes
        `input`, which keeps it out of Snakemake's rerun triggers: the key already covers all that matters.
        """
        flags = {role: f"--{role.replace('_', '-')}" for role in (*roles, "plugin")}

        def options(wildcards: Any, input: Any) -> str:
            step = self._step(wildcards)
            files = [
                part for role, flag in flags.items() for path in step.inputs.get(role, []) for part in (flag, path)
            ]
            return shlex.join([*step.options, *files])

        return {
            "smtflow": self.smtflow_as_step,
            "subject": lambda wildcards, input: self._step(wildcards).subject,
            "folder": lambda wildcards, input: self._step(wildcards).folder,
            "options": options,
            "memory_mb": lambda wildcards, input: self._plan.memory_mb,
        }

    def smtflow(self, wildcards: Any, input: Any) -> str:
        return self._smtflow

    def smtflow_as_step(self, wildcards: Any, input: Any) -> str:
        """The variable makes the command check its outside inputs, and record its warnings and its cost."""
        return f"SMTFLOW_STEP={shlex.quote(self._step(wildcards).folder)} {self._smtflow}"

    def keep_gold_pairs(self, wildcards: Any, input: Any) -> str:
        """The option with which a split leaves the pairs that have gold links in place."""
        from smtflow.align.io.gold import read_gold

        found = [path for path in self._step(wildcards).inputs.get("gold", []) if Path(path).exists()]
        return f"--keep-first {read_gold(found[0]).sure.sentence_count}" if found else ""

    def plan_file(self, wildcards: Any, input: Any) -> str:
        return self.path("plan.json")

    def system_folder(self, wildcards: Any, input: Any) -> str:
        return str(Path(self._step(wildcards).inputs["system"][0]).parent)

    def threads(self, wildcards: Any, input: Any) -> int:
        return self._request(wildcards, 1).threads

    @property
    def resources(self) -> dict[str, OfJob]:
        def requested(resource: str) -> OfJob:
            def amount(wildcards: Any, input: Any, attempt: int) -> int:
                return self._cap.apply(resource, getattr(self._request(wildcards, attempt), resource))

            return amount

        return {"mem_mb": requested("memory_mb"), "runtime": requested("minutes")}

    def download(self, wildcards: Any, output: Any) -> str:
        self._prepare()
        url, sha256 = self._plan.downloads[wildcards.key]
        return shlex.join(["--url", url, "--sha256", sha256])

    def original(self, wildcards: Any, output: Any) -> str:
        return self._plan.renamed[wildcards.key]

    def readable_names(self, moses: bool = False) -> str:
        """A pattern for the readable paths: those of Moses's configurations, or all the others."""
        names = [name for name in self._plan.published if name.endswith("/moses/moses.ini") == moses]
        return "|".join(map(re.escape, names)) or "(?!)"

    def published(self, wildcards: Any) -> list[str]:
        self._prepare()
        if self._run:
            with _refusing():
                self._run.refuse_to_replace_other_files([wildcards.key])
        return self._without_dates(self._plan.published[wildcards.key])

    def link_target(self, wildcards: Any, input: Any) -> str:
        return self._link_target(wildcards.key)

    def _link_target(self, name: str) -> str:
        """Relative, so that the run folder can be moved."""
        file = Path(self._plan.published[name][0])
        return os.path.relpath(file.parent.resolve() / file.name, Path(self.path(name)).parent.resolve())

    def _step(self, wildcards: Any) -> Step:
        return self._plan.step(wildcards.get("key", self._plan.comparison["key"]))  # `significance` has no wildcard

    def _request(self, wildcards: Any, attempt: int) -> JobRequest:
        step = self._step(wildcards)
        characters, training_characters = (sum(map(self._size, paths)) for paths in (step.texts, step.training_texts))
        return request_for(step.rule, characters, training_characters, self._plan.memory_mb, attempt)

    def _size(self, path: str) -> int:
        """Snakemake asks again once a job's inputs exist."""
        return self._plan.characters.get(path) or (Path(path).stat().st_size if Path(path).exists() else 0)

    def _prepare(self) -> None:
        """Snakemake says whether it will run jobs only after reading the Snakefile, so the first input does this."""
        workflow = self._workflow
        if self._is_prepared or not workflow.is_main_process:
            return
        self._is_prepared = True
        if self._run and not self._is_started:
            with _refusing():
                if workflow.executor_plugin is not None and not workflow.dryrun:
                    self._held.enter_context(self._run.started())
                else:
                    self._run.refuse_to_replace_other_files()
        self._remove_dangling_links()
        workflow.dag.forcefiles.update(self._outdated_despite_dates())

    def _remove_dangling_links(self) -> None:
        """Those to steps that were deleted. Snakemake would take them for files, and fail to read their dates."""
        for path in (Path(self.path(name)) for name in self._plan.published):
            if path.is_symlink() and not path.exists():
                with suppress(OSError):
                    path.unlink()

    def _outdated_despite_dates(self) -> list[str]:
        """What dates can't show: that a configuration went back to earlier steps, or a file to an earlier version."""
        plan, outdated = self._plan, []
        for name in plan.published:
            path, target = Path(self.path(name)), self._link_target(name)
            if path.exists() and not (path.is_symlink() and str(path.readlink()) in (target, f"{target}/moses.ini")):
                outdated.append(str(path))
        with suppress(OSError, ValueError):
            if json.loads(Path(self.path("results.json")).read_bytes()).get("key") != plan.comparison["key"]:
                outdated.append(self.path("results.json"))
        for step in plan.steps.values():
            watched, is_unchecked = [Path(path) for path in step.files if path in plan.watched], was_cut_short(step)
            for output in Path(step.folder).glob("*") if watched or is_unchecked else ():
                if output.name != RECORD and (
                    is_unchecked or any(_was_replaced_after(file, output) for file in watched)
                ):
                    outdated.append(str(output))
        return outdated


def _was_replaced_after(file: Path, output: Path) -> bool:
    """By a file with an older date, as `mv` and `cp -p` do."""
    return file.exists() and file.stat().st_mtime <= output.stat().st_mtime < file.stat().st_ctime
