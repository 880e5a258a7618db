"""Reading a form, once it is known to come from one of our own pages."""

import hashlib
import hmac
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request, Response
from starlette.types import Message

from ...base.limits import MIB
from ...model import InputError
from ...store import Role
from ..addresses import cookie_path
from ..context import SIGN_IN_COOKIE, is_from_elsewhere, read_body, service_of, visitor

FORM_COOKIE = "metsgraph_form"


class Upload(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class SentForm:
    fields: list[tuple[str, str]]
    file: Upload | None

    def all(self, name: str) -> list[str]:
        return [value for key, value in self.fields if key == name]

    def text(self, name: str) -> str:
        return next(iter(self.all(name)), "").strip()


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    """It lasts until the browser closes. Lax, so that a link in a mail opens a private service signed in."""
    secure = request.url.scheme == "https"
    response.set_cookie(name, value, path=cookie_path(), httponly=True, samesite="lax", secure=secure)


def form_token(request: Request, seed: str) -> str:
    """Tied to the sign-in, so that a seed planted by a neighbouring host is of no use."""
    return hmac.new(request.cookies.get(SIGN_IN_COOKIE, "").encode(), seed.encode(), hashlib.sha256).hexdigest()


async def _read(request: Request, limit: int) -> SentForm:
    refusal = HTTPException(403, "This form is out of date, or came from another site. Open its page again.")
    if is_from_elsewhere(request) or not (seed := request.cookies.get(FORM_COOKIE)):
        raise refusal
    body = await read_body(request, limit)

    async def again() -> Message:
        return {"type": "http.request", "body": body}

    fields: list[tuple[str, str]] = []
    file = None
    async with Request(request.scope, again).form(max_files=1, max_part_size=limit) as sent:
        for name, value in sent.multi_items():
            if isinstance(value, str):
                fields.append((name, value.replace("\r\n", "\n")))
            elif value.filename:
                file = Upload(value.filename, await value.read())
    form = SentForm(fields, file)
    if not hmac.compare_digest(form.text("form_token").encode(), form_token(request, seed).encode()):
        raise refusal
    if any("\0" in text for text in (*(value for _, value in fields), file.name if file else "")):
        raise InputError("The form holds a NUL character.")
    return form


async def _small(request: Request) -> SentForm:
    return await _read(request, MIB)


async def _large(request: Request) -> SentForm:
    return await _read(request, service_of(request).max_upload)


def _require_sign_in(request: Request, role: Role, need: str) -> str:
    if not (token := visitor(request)):
        raise HTTPException(401, f"{need}.", {"WWW-Authenticate": "Bearer"})
    if not token.allows(role):
        raise HTTPException(403, f"{need}, and '{token.name}' is a {token.role}.")
    return token.name


def _editor(request: Request) -> str:
    return _require_sign_in(request, Role.EDITOR, "Changing a vocabulary needs an editor's token")


def _writer(request: Request) -> str:
    return _require_sign_in(request, Role.WRITER, "Correcting a package needs a writer's token")


SignedInWriter = Annotated[str, Depends(_writer)]
SignedInEditor = Annotated[str, Depends(_editor)]
Form = Annotated[SentForm, Depends(_small)]
FormWithFile = Annotated[SentForm, Depends(_large)]  # put it after the editor, so that a stranger's is never read
