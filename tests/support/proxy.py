"""A real nginx on loopback, and a crawler that follows every address on the pages."""

import re
import shutil
from contextlib import contextmanager
from urllib.parse import parse_qs, urljoin, urlsplit

import lxml.html

from . import require
from .browser import ACCEPT
from .servers import running

_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
_LINKS = "//@href | //@src | //@action | //@formaction | //input[@name='next']/@value | //@*[starts-with(., '/')]"


@contextmanager
def nginx(folder, port, locations):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    require(program, "needs nginx")
    paths = "".join(f"{name}_temp_path {folder / name};" for name in _TEMPORARY)
    server = f"server {{ listen 127.0.0.1:{port}; {locations} }}"
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {paths} {server} }}")
    with running([program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"], port):
        yield


def _shape(address):
    """Of addresses that differ only in a term, a node, a number or a parameter's value, one is enough."""
    parts = urlsplit(address)
    path = re.sub(r"(/(vocab|files|events|formats|deprecate|term))(/[^/]+){1,2}", r"\1/*", parts.path)
    return re.sub(r"/[0-9]+", "/0", path), frozenset(parse_qs(parts.query)) - {"revision"}


def _list_links(response):
    kind = response.headers.get("content-type", "")
    if "html" in kind:
        page = lxml.html.fromstring(response.text)
        return [link for link in page.xpath(_LINKS) if link.getparent().get("class") != "external"]
    if "css" in kind and "/static/" in response.url.path:
        return re.findall(r"""url\(["']?([^"')]+)""", response.text)
    if "json" in kind:
        return re.findall(r'"@?id": ?"(http://127\.0\.0\.1[^"]*)"', response.text)
    return [response.headers["location"]] if response.is_redirect else []


def crawl(client, root, *starts):
    """The status of each address that was fetched. An address on this machine outside the root fails the test."""
    pending, seen, statuses = [root + path for path in ("", *starts)], {_shape(root)}, {}
    while pending:
        address = pending.pop()
        response = client.get(address, headers=ACCEPT)
        statuses[address.removeprefix(root)] = response.status_code
        for link in _list_links(response):
            target = urljoin(address, link).partition("#")[0]
            if urlsplit(target).hostname == "127.0.0.1":
                assert target.startswith(root), f"{address} leads to {link}"
                is_identifier = "json" in response.headers.get("content-type", "")
                if not is_identifier and _shape(target) not in seen:
                    seen.add(_shape(target))
                    pending.append(target)
    return statuses
