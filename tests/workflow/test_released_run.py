import tarfile

from experiments import ROOT, scores_of


def test_running_again_in_a_released_run_folder_loses_nothing(tmp_path, smtflow):
    with tarfile.open(ROOT / "tests/release/stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="tar")
    folder = next(tmp_path.rglob("experiment"))
    run, path = folder / "run", folder / "config.yaml"
    steps = {file: file.read_bytes() for file in run.glob("steps/*/*") if file.is_file()}
    names, scores = set(run.glob("systems/*/*")), scores_of(run)
    plan = (run / "plan.json").read_bytes()
    smtflow("run", path, "-o", run, "--", "--dry-run")
    assert (run / "plan.json").read_bytes() == plan

    smtflow("run", path, "-o", run)
    assert {file: file.read_bytes() for file in steps} == steps
    assert all(name.exists() for name in names)
    assert {name: system["tests"].keys() for name, system in scores_of(run).items()} == {
        name: system["tests"].keys() for name, system in scores.items()
    }
