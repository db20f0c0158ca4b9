from typing import Annotated

from fastapi import APIRouter, Body, HTTPException, Request, Response

from yure.language import _
from yure_api import shapes
from yure_api.access import Admin, Viewer, cookie_name, require_own_page
from yure_api.problems import documented
from yure_api.service import TheService
from yure_db import tokens

public = APIRouter(tags=["Access"], prefix="/v1")
router = APIRouter(tags=["Access"], prefix="/v1")


@public.post("/session", responses=documented(400, 401, 403, 413, 422, 503))
def sign_in(
    request: Request, response: Response, service: TheService, token: Annotated[str, Body(embed=True)]
) -> shapes.Identity:
    """For the web pages: trade a token, or the secret of a sign-in link, for a session cookie."""
    require_own_page(request)
    secret = token.strip()
    user = service.database.read(tokens.find, secret, "api")
    if user is None and service.database.read(tokens.find, secret, "link"):
        user = service.database.write(tokens.spend, secret, "link")
    if user is None:
        raise HTTPException(
            401, _("That is not a valid token. A sign-in link works once; `yure open` makes another.")
        )
    session = service.database.write(tokens.derive, user, "session")
    secure = request.url.scheme == "https"
    response.set_cookie(
        cookie_name(request), session, tokens.LIFETIME_S["session"], httponly=True, secure=secure
    )
    return shapes.Identity.model_validate(user)


@router.delete("/session", status_code=204)
def sign_out(request: Request, response: Response, service: TheService) -> None:
    """End the cookie's session."""
    service.database.write(tokens.spend, request.cookies.get(cookie_name(request), ""), "session")
    response.delete_cookie(cookie_name(request))


@router.post("/session/links", status_code=201)
def create_sign_in_link(request: Request, service: TheService, user: Viewer) -> shapes.SignInLink:
    """A link that signs a browser in as the caller, once, within a day."""
    secret = service.database.write(tokens.derive, user, "link")
    # Browsers do not send what follows the #, so it reaches no log.
    return shapes.SignInLink(url=f"{str(request.base_url).rstrip('/')}/sign-in#{secret}")


@router.get("/me", summary="Who am I")
async def who_am_i(user: Viewer) -> shapes.Identity:
    """The caller's name and role."""
    return shapes.Identity.model_validate(user)


@router.post("/tokens", status_code=201, responses=documented(400, 403, 413))
def create_token(wanted: shapes.TokenRequest, service: TheService, _: Admin) -> shapes.NewToken:
    """Admins only."""
    id, secret = service.database.write(tokens.create, wanted.name, wanted.role, wanted.expires_in_days)
    return shapes.NewToken(id=id, token=secret, name=wanted.name, role=wanted.role)


@router.get("/tokens", responses=documented(403))
def list_tokens(service: TheService, _: Admin) -> list[shapes.TokenState]:
    """Admins only."""
    return [shapes.TokenState.model_validate(row) for row in service.database.read(tokens.api_tokens)]


@router.delete("/tokens/{id}", status_code=204, responses=documented(403, 404))
def revoke_token(id: str, service: TheService, _: Admin) -> None:
    """Admins only. The token's sessions end with it."""
    service.database.write(tokens.revoke, id)
