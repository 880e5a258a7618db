"""A scheme of 30,000 terms: importing and editing it beside rdflib parsing it, and what it costs a build and a page."""

import asyncio
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import corpus
import httpx
from timing import COMMAND, at_most

from metsgraph import workflows
from metsgraph.api import create_app
from metsgraph.api.context import SIGN_IN_COOKIE
from metsgraph.store import Role, Store

TERMS = 30_000
TOP_TERMS = 300
RUNS = 3


class Cost(NamedTuple):
    seconds: float
    cpu: float  # of the process, and of the workers that it started


def headings(terms: int) -> str:
    """Each with a notation, labels in two languages and a place in the hierarchy; some with more."""
    paragraphs = [
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://example.org/headings/> .",
        '<https://example.org/headings> a skos:ConceptScheme ; skos:prefLabel "Headings"@en .',
    ]
    for n in range(terms):
        facts = ["a skos:Concept", "skos:inScheme <https://example.org/headings>", f'skos:notation "h{n}"']
        facts.append(f'skos:prefLabel "Heading {n}"@en, "Ämnesord {n}"@sv')
        if n < TOP_TERMS:
            facts.append("skos:topConceptOf <https://example.org/headings>")
        else:
            facts.append(f"skos:broader :t{(n - TOP_TERMS) // 5}")
        if n % 3 == 0:
            facts.append(f'skos:altLabel "Also {n}"@en')
        if n % 10 == 1:
            facts.append(f"skos:related :t{n - 1}")
        paragraphs.append(f":t{n} " + " ;\n    ".join(facts) + " .")
    return "\n".join(paragraphs) + "\n"


def run(*command: str | Path) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime)


def take_turns(*commands: Callable[[int], Sequence[str | Path]]) -> list[Cost]:
    """The median cost of each command, which is given the number of the run."""
    costs = [[run(*command(number)) for command in commands] for number in range(RUNS)]
    return [Cost(*map(statistics.median, zip(*column, strict=True))) for column in zip(*costs, strict=True)]


def compare(what: str, ours: Cost, other: Cost, goal: float) -> None:
    at_most(what, ours.seconds, other.seconds, goal)
    at_most(f"{what}, in CPU time", ours.cpu, other.cpu, goal)


def measure_commands(scratch: Path) -> None:
    file, store = scratch / "headings.ttl", scratch / "store-0"
    file.write_text(headings(TERMS), "utf-8")
    vocab = [*COMMAND, "vocab"]
    parsing, importing, editing, adding = take_turns(
        lambda _: [sys.executable, "-c", "import rdflib, sys; rdflib.Graph().parse(sys.argv[1])", file],
        lambda n: [*vocab, "import", file, "--store", scratch / f"store-{n}"],
        lambda n: [*vocab, "edit", "headings", "h20000", "--label", f"Changed {n}@en", "--store", store],
        lambda n: [
            *vocab,
            "add",
            "headings",
            f"n{n}",
            "--label",
            f"New {n}@en",
            "--broader",
            "h20000",
            "--store",
            store,
        ],
    )
    compare(f"Importing {TERMS:,} terms, beside rdflib parsing them", importing, parsing, 1)
    compare("Changing a label, beside that parse", editing, parsing, 0.2)
    compare("Adding a term, beside that parse", adding, parsing, 0.2)
    ledger = Store(store).ledger
    sizes = ledger.database.read("SELECT length(document) + length(source) FROM revisions ORDER BY sequence")
    print(f"In the ledger, the import takes {sizes[0][0]:,} bytes and the last edit {sizes[-1][0]:,}")

    books = [corpus.book(scratch / f"book-{n}", 10) for n in range(2 * RUNS)]
    run(*vocab, "edit", "script", "roman", "--label", "Antiqua@de", "--store", scratch / "small")
    with_scheme, without = take_turns(
        lambda n: [*COMMAND, "build", books[n], "--dry-run", "--store", store],
        lambda n: [*COMMAND, "build", books[RUNS + n], "--dry-run", "--store", scratch / "small"],
    )
    compare("Building 10 pages with the scheme in the store, beside without", with_scheme, without, 1.1)


async def measure_pages(store: Store) -> None:
    """The server's own work, without the network: the first time after an edit, and again."""
    client = httpx.AsyncClient(
        transport=httpx.ASGITransport(create_app(store)),
        base_url="http://localhost",
        headers={"Accept": "text/html"},
        cookies={SIGN_IN_COOKIE: store.tokens.create("benchmark", Role.EDITOR)},
    )
    await client.get("/vocab/headings")  # which parses the scheme, once for the life of the server
    for path in ("/vocab/headings", "/vocab/headings/h20000", "/vocab/headings?q=heading+2999", "/edit/term/headings"):
        workflows.edit_term(store, "headings", "h1", labels={"de": path})
        times: list[float] = []
        for _ in range(2):
            start = time.process_time()
            (await client.get(path)).raise_for_status()
            times.append((time.process_time() - start) * 1000)
        print(f"{path}: {times[0]:,.0f} ms of CPU after an edit, then {times[1]:,.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure_commands(Path(folder))
        asyncio.run(measure_pages(Store(Path(folder) / "store-0")))
