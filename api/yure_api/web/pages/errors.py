"""Errors as pages, for a person; programs still get problem documents."""

from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from yure.language import N_, _
from yure_api import problems
from yure_api.web.pages.showing import show

_TITLES = {403: N_("Your role does not allow this"), 404: N_("Not found"), 500: N_("Something went wrong")}


def answer(request: Request, error: Exception) -> Response:
    response = problems.answer(request, error)
    if not _for_a_person(request):
        return response
    if response.status_code == 401:
        wanted = request.url.path + (f"?{request.url.query}" if request.url.query else "")
        return RedirectResponse(
            "/sign-in" + (f"?{urlencode({'next': wanted})}" if wanted != "/" else ""), 303
        )
    problem = problems.ProblemDocument.model_validate_json(bytes(response.body))
    title = _(_TITLES.get(problem.status, N_("That cannot be done")))
    unrouted = getattr(error, "detail", None) == problem.title
    detail = _("There is no page at this address.") if unrouted else problem.detail
    return show(request, "error.html", problem.status, title=title, detail=detail)


def _for_a_person(request: Request) -> bool:
    """One of our pages, or a browser that followed a link, such as a download's."""
    endpoint = getattr(request.scope.get("route"), "endpoint", None)
    is_page = getattr(endpoint, "__module__", "").startswith(f"{__package__}.")
    by_script = request.headers.get("x-requested-with") == "yure"
    return (
        request.method == "GET"
        and not by_script
        and (is_page or "xhtml" in request.headers.get("accept", ""))
    )
