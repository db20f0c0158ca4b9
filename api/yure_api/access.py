"""Who is asking, and whether they may."""

from collections.abc import Callable
from typing import Annotated, get_args

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from yure.figures.words import word
from yure.language import _
from yure_api.service import TheService
from yure_db import tokens
from yure_db.tokens import Role, User

_BEARER = HTTPBearer(auto_error=False, scheme_name="token", description="From `yure token create`.")
_RANK = get_args(Role)


def cookie_name(request: Request) -> str:
    """Browsers share cookies among the ports of one host."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"yure_session_{port}" if port.isascii() and port.isdigit() else "yure_session"


def require_own_page(request: Request) -> None:
    """Another site can make a browser send our cookie, but cannot add this header."""
    same_origin = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
    if request.headers.get("x-requested-with") != "yure" or not same_origin:
        raise HTTPException(403, "A request with a session must come from yure's own pages.")


def identify(
    request: Request,
    service: TheService,
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> User | None:
    if bearer:
        return service.database.read(tokens.find, bearer.credentials, "api")
    if session := request.cookies.get(cookie_name(request)):
        if request.method not in ("GET", "HEAD"):
            require_own_page(request)
        return service.database.read(tokens.find, session, "session")
    return None


def _at_least(role: Role) -> Callable[..., object]:
    async def check(request: Request, user: Annotated[User | None, Depends(identify)]) -> User:
        if user is None:
            detail = (
                "Give a valid token, as `Authorization: Bearer …`. Yours may have expired. "
                "`yure token create` makes one."
            )
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        request.state.user = user
        request.app.state.service.note_use(user.token_id)
        if _RANK.index(user.role) < _RANK.index(role):
            roles = {"needed": word(role), "name": user.name, "role": word(user.role)}
            raise HTTPException(403, _("This needs the role {needed}; {name} is a {role}.", **roles))
        return user

    return check


SIGNED_IN = Depends(_at_least("viewer"))
Viewer = Annotated[User, SIGNED_IN]
Member = Annotated[User, Depends(_at_least("member"))]
Admin = Annotated[User, Depends(_at_least("admin"))]


def require_owner(user: User, owner: str) -> None:
    if user.role != "admin" and user.name != owner:
        raise HTTPException(403, _("This is {owner}'s. Only they or an admin may do that.", owner=owner))
