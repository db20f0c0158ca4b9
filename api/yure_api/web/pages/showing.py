"""What every page's route ends with."""

from typing import Any
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse

from yure_api.web.rendering import static_version, templates

PAGE_SIZE = 50


def show(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """A route may give a `query` in place of the request's."""
    user, query = getattr(request.state, "user", None), values.pop("query", request.query_params)

    def with_query(**changes: object) -> str:
        """This page's address with some of its query changed; None takes a value out."""
        kept = [pair for pair in query.multi_items() if pair[0] not in changes]
        return f"?{urlencode([pair for pair in (*kept, *changes.items()) if pair[1]])}"

    page = templates.get_template(template).render(
        user=user,
        may_run=user is not None and user.role != "viewer",
        may_change=lambda owner: (
            user and (user.role == "admin" or (user.role, user.name) == ("member", owner))
        ),
        query=query,
        with_query=with_query,
        static=f"/static/{static_version()}",
        **values,
    )
    return HTMLResponse(page.encode(errors="replace"), status, {"Cache-Control": "private, no-cache"})
