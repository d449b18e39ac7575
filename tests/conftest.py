import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """Printouts and records of a test go nowhere near the user's."""
    monkeypatch.setenv("ELTBRIDGE_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def short_linger(monkeypatch):
    monkeypatch.setattr("eltbridge.bench.procedure.LINGER_S", 0.2)


@pytest.fixture
def no_printout(monkeypatch):
    """For tests of what is stored, since a PDF takes most of a run's time."""
    monkeypatch.setattr("eltbridge.evidence.keeper.save", lambda *_: None)
