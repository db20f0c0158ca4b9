"""The `yure` command, and the Python client that it uses. See docs/api.md."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use

__all__ = ["Client", "ServiceError", "connect"]

if TYPE_CHECKING:
    from yure_cli.client import Client, ServiceError
    from yure_cli.connecting import connect
else:
    __getattr__, __dir__ = on_first_use(
        __name__, Client="client", ServiceError="client", connect="connecting"
    )
