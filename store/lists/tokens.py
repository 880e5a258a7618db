"""Access tokens. Only their digests are kept: a token is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from dataclasses import dataclass
from enum import StrEnum

from ...base.text import did_you_mean, nfc
from ...base.times import now
from ...model import InputError, NotFoundError
from ..databases.database import Database

_TOKENS = "SELECT name, role, created, revoked FROM tokens"


class Role(StrEnum):
    READER = "reader"
    WRITER = "writer"  # changes packages
    EDITOR = "editor"  # changes vocabularies and shapes


@dataclass(frozen=True)
class Token:
    name: str
    role: str
    created: str
    revoked: str | None

    def allows(self, role: Role) -> bool:
        return role in (Role.READER, self.role)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, role: Role) -> str:
        name, secret = nfc(name).strip(), f"mg_{secrets.token_urlsafe(32)}"
        if not (0 < len(name) <= 100 and name.isprintable()):
            raise InputError("A token's name is 1 to 100 printable characters. It is shown as the author of changes.")
        with self._database.transaction() as execute:
            execute("DELETE FROM tokens WHERE name = ? AND revoked IS NOT NULL", name)
            if execute("SELECT 1 FROM tokens WHERE name = ?", name):
                raise InputError(f"There is already a token named '{name}'. Revoke it, or choose another name.")
            execute("INSERT INTO tokens VALUES (?, ?, ?, NULL, ?)", name, role.value, now(), _digest(secret))
        return secret

    def all(self) -> list[Token]:
        return [Token(*row) for row in self._database.read(f"{_TOKENS} ORDER BY name")]

    def revoke(self, name: str) -> None:
        if nfc(name) not in (names := [token.name for token in self.all()]):
            raise NotFoundError(f"There is no token named '{name}'.{did_you_mean(name, names)}")
        with self._database.transaction() as execute:
            execute("UPDATE tokens SET revoked = ? WHERE name = ? AND revoked IS NULL", now(), nfc(name))

    def holder(self, secret: str) -> Token | None:
        rows = self._database.read(f"{_TOKENS} WHERE digest = ? AND revoked IS NULL", _digest(secret))
        return Token(*rows[0]) if rows else None
