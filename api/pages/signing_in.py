"""Signing in with a token, and out. These need no token, even on a private service."""

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from ..addresses import address, cookie_path, local
from ..context import SIGN_IN_COOKIE, TheStore
from .forms import Form, set_cookie
from .rendering import render
from .routing import page_router

router = page_router()


@router.get("/sign-in")
def sign_in_form(request: Request, next: str = "") -> Response:
    return render(request, "sign_in", target=local(next), error=None)


@router.post("/sign-in")
def sign_in(request: Request, store: TheStore, form: Form) -> Response:
    secret, target = form.text("token"), local(form.text("next"))
    if not store.tokens.holder(secret):
        response = render(request, "sign_in", 401, target=target, error="The token is unknown or has been revoked.")
        response.headers["WWW-Authenticate"] = "Bearer"
        return response
    response = RedirectResponse(target, 303)
    set_cookie(request, response, SIGN_IN_COOKIE, secret)
    return response


@router.post("/sign-out")
def sign_out(_: Form) -> Response:
    response = RedirectResponse(address(), 303)
    response.delete_cookie(SIGN_IN_COOKIE, cookie_path(), httponly=True)
    return response
