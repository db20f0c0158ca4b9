"""Settings of the API and the workers. Each comes from the environment, as YURE_<NAME>."""

import secrets
import socket
from pathlib import Path

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

QUEUES = ("default", "heavy")
TAG_VARIABLE = "YURE_WORKER_TAG"  # set by whoever starts a pool and needs to know its name


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="YURE_", env_ignore_empty=True, use_attribute_docstrings=True
    )

    home: Path = Field(default_factory=lambda: Path.home() / ".yure")
    """The embedded service's data folder."""
    database_url: SecretStr | None = None
    """postgresql://… or sqlite:///…; without it, a SQLite file in the data folder."""
    broker_url: SecretStr | None = None
    """redis://…; without it, `yure serve` starts a private broker."""
    lease_s: PositiveFloat = 30
    """How long a silent worker keeps a job."""
    max_job_s: PositiveFloat = 3600
    """A job that runs longer is stopped, and fails."""
    max_job_memory_mb: PositiveInt = 4096
    """A job estimated to need more is refused; one that takes more is stopped, and fails."""
    max_upload_mb: PositiveInt = 512
    """The size of one uploaded file."""
    max_unpacked_mb: PositiveInt = 8192
    """All that one step's archives may expand to."""
    max_archive_depth: PositiveInt = 4
    """Archives within archives."""
    max_record_samples: PositiveInt = 5_000_000
    """Samples in one component of a record."""
    max_request_mb: PositiveInt = 8
    """The size of a batch, or of any other request but an upload."""
    max_batch_values: PositiveInt = 1_000_000
    """Values in a batch once its YAML aliases are expanded."""
    max_batch_jobs: PositiveInt = 100_000
    """Jobs in one batch."""
    max_waiting_jobs: PositiveInt = 200_000
    """One user's unfinished jobs."""
    quota_mb: PositiveInt | None = None
    """What each user may have stored; without it, there is no limit."""

    @property
    def database(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{self.home.expanduser().resolve() / 'yure.sqlite'}"

    def as_environment(self) -> dict[str, str]:
        """These settings, for a child process."""
        plain = {name: v.get_secret_value() if isinstance(v, SecretStr) else v for name, v in self}
        return {f"YURE_{name.upper()}": str(value) for name, value in plain.items() if value is not None}


def new_tag() -> str:
    return secrets.token_hex(3)


def worker_name(pid: int, tag: str) -> str:
    """Of the pool whose parent has this process id. The tag is random: containers may share the rest."""
    return f"{socket.gethostname()}:{pid}:{tag}"
