"""What `svrg reproduce` asks of the notebooks. `make test-report` checks the report that it writes."""

import pytest

from svrg_workbench.report import NotebookFailed, catalogue, publish


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--profile", "huge"], "huge"), (["--jobs", 0], "--jobs"), (["--data", "nowhere"], "nowhere")],
)
def test_bad_input_is_refused_by_name(svrg, tmp_path, arguments, cause):
    finished = svrg("reproduce", *arguments, "--out", tmp_path / "out")
    assert (finished.status, cause in finished.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_paper_profile_goes_on_without_data_and_a_late_failure_publishes_nothing(
    svrg, tmp_path, monkeypatch
):
    asked = {}

    def execute(requests, jobs=1):
        asked.update(requests)
        if "network" in requests:
            raise NotebookFailed("report network failed")
        return {}

    monkeypatch.setattr(publish, "execute", execute)
    (tmp_path / "index.html").write_text("the last good report")
    finished = svrg("reproduce", "--profile", "paper", "--jobs", 3, "--out", tmp_path)
    assert (finished.status, finished.err.count("will not be run")) == (1, 3)
    assert set(asked) == set(catalogue.NAMES)
    assert asked["network"] == {"profile": "paper", "jobs": 3, "scheduler": None}
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the last good report"]
