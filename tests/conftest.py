import os
from contextlib import closing

import pytest
from hypothesis import settings

from support.local import Local
from support.servers import Postgres, Server, new_postgres_database
from yure.cores import usable_cores
from yure_cli.synthetic import write_downloads

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def local():
    return Local()


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    """The demo's synthetic K-NET files: a folder for each of five earthquakes, at eight stations."""
    folder = tmp_path_factory.mktemp("synthetic") / "downloads"
    write_downloads(folder)
    return folder


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`yure serve` with no set-up, shared by the tests that do not disturb it."""
    with closing(Server(tmp_path_factory.mktemp("server"))) as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    """A PostgreSQL of the tests' own, which they may crash."""
    with closing(Postgres()) as running:
        yield running


@pytest.fixture(scope="session")
def postgres_url(request):
    return os.environ.get("YURE_TEST_POSTGRES_URL") or request.getfixturevalue("postgres").url


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def database_url(request, tmp_path_factory):
    """An empty database of each sort, one for a whole module."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path_factory.mktemp('database')}/yure.sqlite"
    else:
        with new_postgres_database(request.getfixturevalue("postgres_url")) as url:
            yield url


def pytest_xdist_auto_num_workers():
    """One more than the cores, since the service's tests often wait. Each starts servers of its own."""
    return min(usable_cores() + 1, 8)


def pytest_collection_modifyitems(items):
    """The library's many short files go last, so that no worker is left alone with a long one."""
    items.sort(key=lambda item: item.path.parent.name == "library")


def pytest_sessionfinish(session):
    """With YURE_TEST_STRICT set, as CI sets it, a skipped test fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("YURE_TEST_STRICT") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which YURE_TEST_STRICT forbids.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
