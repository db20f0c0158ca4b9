"""YURE_BROKER_URL, read once for Celery and for the plain client, which would each read it their own way."""

import socket
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from yure.errors import InputError, suggest
from yure_worker.settings import Settings

_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TIMEOUT_S = 3
_PROBES = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 4, "TCP_USER_TIMEOUT": 30_000}
_FORM = "Set YURE_BROKER_URL to the address of Redis, such as redis://:password@host:6379/0."


@dataclass(frozen=True, kw_only=True)
class BrokerAddress:
    host: str
    port: int
    socket_path: str | None
    number: int  # of the Redis database
    user: str | None
    password: str | None = field(repr=False)
    tls: dict[str, Any] | None

    @property
    def kombu_url(self) -> str:
        login = f"{quote(self.user or '', '')}:{quote(self.password, '')}@" if self.password else ""
        if self.socket_path:
            return f"redis+socket://{login}{self.socket_path}?virtual_host={self.number}"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'rediss' if self.tls else 'redis'}://{login}{host}:{self.port}/{self.number}"

    @property
    def socket_options(self) -> dict[str, Any]:
        """Without them, a frozen Redis blocks a publisher for ever, and a cut network a consumer."""
        probes = {getattr(socket, name): value for name, value in _PROBES.items() if hasattr(socket, name)}
        tcp = {} if self.socket_path else {"socket_keepalive": True, "socket_keepalive_options": probes}
        return {"socket_timeout": _TIMEOUT_S, "socket_connect_timeout": _TIMEOUT_S, **tcp}

    @property
    def client_options(self) -> dict[str, Any]:
        place = (
            {"unix_socket_path": self.socket_path}
            if self.socket_path
            else {"host": self.host, "port": self.port}
        )
        login = {"username": self.user, "password": self.password, "db": self.number}
        return place | login | self.socket_options | ({"ssl": True, **self.tls} if self.tls else {})


def broker_url(settings: Settings) -> str:
    return settings.broker_url.get_secret_value() if settings.broker_url else ""


def parse_broker_url(url: str) -> BrokerAddress:
    try:
        parts = urlsplit(url)
        options, is_socket = dict(parse_qsl(parts.query)), parts.scheme == "redis+socket"
        in_path = "" if is_socket else parts.path.strip("/")
        port, number = parts.port, int(options.pop("db", options.pop("virtual_host", in_path)) or 0)
    except ValueError:
        raise InputError(f"{_FORM} In a password, write /, ? and # as %2F, %3F and %23.") from None
    if parts.scheme not in ("redis", "rediss", "redis+socket"):
        raise InputError(_FORM)
    known = (*_FILES, "ssl_cert_reqs", "ssl_check_hostname")
    for name in options:
        if name not in known:
            raise InputError(f"YURE_BROKER_URL has no option {name!r:.40}.{suggest(name, known)}")
        if parts.scheme != "rediss":
            raise InputError(f"YURE_BROKER_URL has the option {name}, which needs rediss:// for TLS.")
    return BrokerAddress(
        host=parts.hostname or "127.0.0.1",
        port=port or 6379,
        socket_path=parts.path if is_socket else None,
        number=number,
        user=unquote(parts.username or "") or None,
        password=unquote(parts.password or "") or None,
        tls=_tls(options) if parts.scheme == "rediss" else None,
    )


def _tls(options: dict[str, str]) -> dict[str, Any]:
    """The certificate and the host's name are verified, unless the URL says not to."""
    check = _CHECKS.get(options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    by_name = _TRUTHS.get(options.get("ssl_check_hostname", "true").lower())
    if check is None or by_name is None:
        raise InputError(
            "In YURE_BROKER_URL, ssl_cert_reqs is required, optional or none, and ssl_check_hostname is "
            "true or false."
        )
    files = {name: options[name] for name in _FILES if name in options}
    for name, path in files.items():
        if not Path(path).exists():
            raise InputError(f"YURE_BROKER_URL gives {path} as {name}, and there is no such file.")
    return files | {"ssl_cert_reqs": check, "ssl_check_hostname": by_name and check != ssl.CERT_NONE}
