"""What the one who asks may have of a package, and who may keep a copy of the answer."""

from fastapi import HTTPException, Request

from ..workflows.views.access import Access, find_access
from .context import service_of, visitor


def has_token(request: Request) -> bool:
    """As a bearer token, or by having signed in. Any role will do."""
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer" and service_of(request).store.tokens.holder(secret.strip()):
        return True
    return visitor(request) is not None


def access_to(request: Request, package_id: str) -> Access:
    service = service_of(request)
    return find_access(service.store, package_id, has_token=has_token(request), is_open=service.is_open)


def require_access(request: Request, package_id: str) -> Access:
    """For a route that gives images or text. An unknown or withdrawn package is refused as on any other route."""
    access = access_to(request, package_id)
    if access is Access.NOTHING:
        service_of(request).store.revision(package_id)
        raise refuse(f"The rights of {package_id} prohibit dissemination, so its images and text need a token.")
    return access


def refuse(reason: str) -> HTTPException:
    return HTTPException(401, reason, {"WWW-Authenticate": "Bearer", "Cache-Control": "no-store"})


def cache_headers(request: Request) -> dict[str, str]:
    """No shared cache keeps what a token unlocked. Any cache asks again before each use, since rights change."""
    scope = "private" if has_token(request) else "public"
    return {"Cache-Control": f"{scope}, no-cache", "Vary": "Accept, Authorization, Cookie"}
