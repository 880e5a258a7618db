"""Finding the root that a client asked for, whatever stands between it and the service."""

import os
import re
from collections.abc import Sequence
from ipaddress import IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from urllib.parse import quote, unquote

from starlette.datastructures import Headers
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Receive, Scope, Send

from ..model import InputError
from ..store.store import DEFAULT_BASE
from .addresses import Root, answering_at
from .problems import problem

_HOST = r"([A-Za-z0-9._~-]+|\[[0-9A-Fa-f:.]+\])(?::([0-9]{1,5}))?"
_PREFIX = r"(/(?!\.\.?(/|$))[^/\\?#\x00-\x1f]+)*/?"
_OWN_PORTS = {"http": ":80", "https": ":443"}
_SIGNS_OF_A_PROXY = ("forwarded", "via", "x-forwarded-for", "x-forwarded-proto", "x-forwarded-prefix", "x-real-ip")


def _make_root(scheme: str, host: str, prefix: str) -> Root:
    return Root(scheme, host.removesuffix(_OWN_PORTS.get(scheme, "")), quote(unquote(prefix)).rstrip("/"))


def _parse_root(url: str) -> Root | None:
    parts = re.fullmatch(r"(https?)://([^/]+)(.*)", url)
    if not parts or not re.fullmatch(_PREFIX, parts[3]):
        return None
    try:
        host = parts[2].encode("idna").decode()
    except UnicodeError:
        return None
    return _make_root(parts[1], host, parts[3]) if re.fullmatch(_HOST, host) else None


def _parse_networks(names: Sequence[str]) -> list[IPv4Network | IPv6Network]:
    if "*" in names:
        names = ["0.0.0.0/0", "::/0"]
    try:
        return [ip_network(name.strip(), strict=False) for name in names]
    except ValueError as error:
        raise InputError(f"A trusted proxy is an IP address, a network such as 10.0.0.0/8, or *: {error}.") from None


def _split_host(host: str) -> tuple[str, str | None]:
    parts = re.fullmatch(_HOST, host)
    return (parts[1].lower(), parts[2]) if parts else ("", None)


def _read_forwarded(headers: Headers, name: str, pattern: str) -> str | None:
    """`X-Forwarded-NAME`, or else that parameter of `Forwarded` (RFC 7239). In a chain, the first met the client."""
    header = f"X-Forwarded-{name}"
    value = headers.get(header, "").partition(",")[0].strip().encode("latin-1").decode(errors="replace")
    first_proxy = headers.get("forwarded", "").partition(",")[0]
    if not value and (parameter := re.search(rf'(?:^|;)\s*{name}="?([^";\s]*)', first_proxy, re.IGNORECASE)):
        header, value = "Forwarded", parameter[1]
    if value and not re.fullmatch(pattern, value, re.IGNORECASE):
        raise InputError(f"The header {header} cannot be part of an address. Found '{value}'. Mend the proxy's set-up.")
    return value or None


def _find_asked_host(scope: Scope) -> str:
    host = Headers(scope=scope).get("host", "")
    if re.fullmatch(_HOST, host):
        return host
    name, port = scope.get("server") or ("", None)
    if not port:
        return "localhost"
    return f"[{name}]:{port}" if ":" in name else f"{name}:{port}"


def _hides_host(scope: Scope, host: str) -> bool:
    """Whether a proxy has put our own address in Host. A bare nginx gives itself away only by speaking HTTP/1.0."""
    headers, (name, port) = Headers(scope=scope), _split_host(host)
    is_proxied = scope.get("http_version") == "1.0" or any(sign in headers for sign in _SIGNS_OF_A_PROXY)
    own_port = (scope.get("server") or ("", None))[1]
    is_internal = port == str(own_port) or "." not in name or name.replace(".", "").isdigit()
    return is_proxied and is_internal


def _is_under(path: str, prefix: str) -> bool:
    return f"{path}/".startswith(f"{prefix}/")


class RootFinder:
    """The first that tells decides: the public URL, a trusted proxy and the ASGI root path, the base IRI, Host."""

    def __init__(self, base_iri: str, public_url: str | None, trusted_proxies: Sequence[str] | None) -> None:
        self._base = None if base_iri == DEFAULT_BASE else _parse_root(base_iri)
        self._fixed = _parse_root(public_url) if public_url else None
        if public_url and not self._fixed:
            example = "https://example.org/library/"
            raise InputError(
                f"The public URL is a web address such as {example}, with no ? or #. Found '{public_url}'."
            )
        if trusted_proxies is None:  # uvicorn's variable
            trusted_proxies = os.environ.get("FORWARDED_ALLOW_IPS", "127.0.0.1,::1").replace(",", " ").split()
        self._trusted = _parse_networks(trusted_proxies)

    def find(self, scope: Scope) -> Root:
        if self._fixed:
            return self._fixed
        told = Headers(scope=scope) if self._is_trusted(scope) else Headers()
        scheme = _read_forwarded(told, "Proto", "https?")
        told_host = _read_forwarded(told, "Host", _HOST)
        told_prefix = _read_forwarded(told, "Prefix", _PREFIX)
        host = told_host or _find_asked_host(scope)
        if (port := _read_forwarded(told, "Port", "[0-9]{1,5}")) and not _split_host(host)[1]:
            host = f"{host}:{port}"

        prefix = unquote(told_prefix or "").rstrip("/")
        mounted_at = scope.get("root_path", "").rstrip("/")
        if not prefix.endswith(mounted_at):
            prefix = mounted_at if _is_under(mounted_at, prefix) else prefix + mounted_at

        if base := self._base:
            is_meant = self._names_base(base, host) or (not told_host and _hides_host(scope, host))
            if is_meant:
                host = base.host
                if not scheme and scope.get("scheme") != "https":
                    scheme = base.scheme
            if not prefix and not told_prefix and (is_meant or _is_under(scope["path"], unquote(base.prefix))):
                prefix = base.prefix
        return _make_root((scheme or scope.get("scheme", "http")).lower(), host, prefix)

    @staticmethod
    def _names_base(base: Root, host: str) -> bool:
        """nginx's `$host` has no port, so a missing one is no difference."""
        (name, port), (base_name, base_port) = _split_host(host), _split_host(base.host)
        return name == base_name and port in (None, base_port or _OWN_PORTS[base.scheme][1:])

    def _is_trusted(self, scope: Scope) -> bool:
        name, port = scope.get("client") or ("", 0)
        if port == 0:  # a Unix socket; or the ASGI server trusted the proxy, and has put its client here
            return bool(self._trusted)
        try:
            peer = ip_address(name)
        except ValueError:
            return False
        if isinstance(peer, IPv6Address):
            peer = peer.ipv4_mapped or peer
        return any(peer in network for network in self._trusted)


class PublicRoot:
    """Shows the routes each request as the client sent it: with the public scheme, host and prefix."""

    def __init__(self, app: ASGIApp, finder: RootFinder, routes: Sequence[BaseRoute]) -> None:
        self._app, self._finder, self._routes = app, finder, routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        try:
            root = self._finder.find(scope)
        except InputError as error:
            await problem(400, str(error))(scope, receive, send)
            return
        with answering_at(root):
            await self._app(self._restore_request(scope, root), receive, send)

    def _restore_request(self, scope: Scope, root: Root) -> Scope:
        prefix, mounted_at = unquote(root.prefix), scope.get("root_path", "").rstrip("/")
        path: str = scope["path"]
        if _is_under(path, mounted_at):
            path = path.removeprefix(mounted_at)
        if self._still_has_prefix(scope, path, prefix):
            path = path.removeprefix(prefix)
        path = path or "/"
        headers = [(name, value) for name, value in scope["headers"] if name != b"host"]
        return {
            **scope,
            "scheme": root.scheme,
            "headers": [(b"host", root.host.encode()), *headers],
            "root_path": prefix,
            "app_root_path": prefix,
            "path": prefix + path,
            "raw_path": root.prefix.encode() + _find_raw_path(scope, path),
        }

    def _still_has_prefix(self, scope: Scope, path: str, prefix: str) -> bool:
        """A proxy may strip the prefix or not. With a prefix such as /packages, only the routes can tell which."""
        if not prefix or not _is_under(path, prefix):
            return False
        return not self._is_routed(scope, path) or self._is_routed(scope, path.removeprefix(prefix))

    def _is_routed(self, scope: Scope, path: str) -> bool:
        asked = {**scope, "path": path, "root_path": ""}
        return any(route.matches(asked)[0] is not Match.NONE for route in self._routes)


def _find_raw_path(scope: Scope, path: str) -> bytes:
    """The end of the address that is `path`, escaped as the client did it: %2F is not a slash."""
    raw: bytes = (scope.get("raw_path") or b"").partition(b"?")[0]
    ends = (raw[slash.start() :] for slash in re.finditer(b"/", raw[:1000]))
    return next((end for end in ends if unquote(end) == path), quote(path, errors="replace").encode())
