"""What every route needs: the store, who is asking, and the request's body within its limit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from ..base.limits import MIB
from ..model import TooLargeError
from ..store import QueryLimits, Role, Store, Token

SIGN_IN_COOKIE = "metsgraph_token"

_bearer = HTTPBearer(auto_error=False, scheme_name="token", description="From `metsgraph token create`.")


@dataclass(frozen=True)
class Service:
    store: Store
    private: bool
    query_limits: QueryLimits
    max_upload: int
    query_slots: CapacityLimiter  # of their own, so that slow queries cannot take the threads that exports need
    image_slots: CapacityLimiter  # likewise for making thumbnails
    is_open: bool = False  # whether a package that states nothing on dissemination is served in full


def service_of(request: Request) -> Service:
    return request.app.state.service


async def _store(request: Request) -> Store:
    return service_of(request).store


def _caller(request: Request, sent: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]) -> Token | None:
    if sent is None:
        return None
    if token := service_of(request).store.tokens.holder(sent.credentials):
        return token
    raise _unauthorised("The token is unknown or has been revoked.")


def _unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


Caller = Annotated[Token | None, Depends(_caller)]


def is_from_elsewhere(request: Request) -> bool:
    """Whether a page of another origin sent this with a script or a form. A browser lets no page forge the headers."""
    if (origin := request.headers.get("origin")) is None:
        return False
    if site := request.headers.get("sec-fetch-site"):  # right even behind a proxy that rewrites Host
        return site != "same-origin"
    return origin.partition("://")[2] != request.headers.get("host")


def visitor(request: Request) -> Token | None:
    """Who has signed in. That opens reading and the pages' own forms, and never the routes that take a bearer token."""
    secret = None if is_from_elsewhere(request) else request.cookies.get(SIGN_IN_COOKIE)
    return service_of(request).store.tokens.holder(secret) if secret else None


def may_read(request: Request, caller: Caller) -> None:
    if service_of(request).private and not (caller or visitor(request)):
        raise _unauthorised("This service is private. Send a token as `Authorization: Bearer TOKEN`.")


def _author(role: Role) -> Callable[[Token | None], str]:
    def name(caller: Caller) -> str:
        if caller is None:
            raise _unauthorised(f"This needs a token. Make one with `metsgraph token create`, for the role {role}.")
        if not caller.allows(role):
            raise HTTPException(403, f"This needs a token of the role {role}, and '{caller.name}' is a {caller.role}.")
        return caller.name

    return name


async def read_body(request: Request, limit: int | None = None) -> bytes:
    limit = limit or service_of(request).max_upload
    refusal = TooLargeError(f"The request is larger than the limit of {limit / MIB:g} MiB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Send the body as it is, with no Content-Encoding.")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return bytes(body)


async def _body(request: Request) -> bytes:
    return await read_body(request)


TheStore = Annotated[Store, Depends(_store)]
Writer = Annotated[str, Depends(_author(Role.WRITER))]
Editor = Annotated[str, Depends(_author(Role.EDITOR))]
Body = Annotated[bytes, Depends(_body)]  # put it after the author, so that a stranger's body is never read
