"""16 clients that mix exports, queries and writes for a minute. Every acknowledged write must be in the store."""

import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corpus
import httpx

from metsgraph import workflows
from metsgraph.store import Role, Store

CLIENTS, SECONDS, PAGES = 16, 60, 8
MIX = {"export": 6, "query": 3, "write": 1}


class Client:
    def __init__(self, number: int, address: str, token: str, graph: str, model: str) -> None:
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/n-triples"}
        self.http = httpx.Client(base_url=address, headers=headers, timeout=60, trust_env=False)
        self.id = f"bib{number // 2}_dig2026"  # two clients to a package, so that writes also collide
        self.number, self.graph = number, graph.replace(model, self.id)
        self.times: dict[str, list[float]] = {kind: [] for kind in MIX}
        self.written: list[tuple[int, str]] = []
        self.errors = 0

    def write(self) -> httpx.Response:
        title = f"Client {self.number} write {len(self.written)}"
        response = self.http.put(f"/packages/{self.id}", content=self.graph.replace("en provbok", title))
        if response.is_success:
            self.written.append((response.json()["revision"], title))
        return response

    def export(self) -> httpx.Response:
        return self.http.get(f"/packages/{self.id}/mets")

    def query(self) -> httpx.Response:
        return self.http.get("/sparql", params={"query": workflows.example_query("bytes-per-format")})

    def run(self) -> None:
        self.write()
        choice, end = random.Random(self.number), time.monotonic() + SECONDS
        while (start := time.monotonic()) < end:
            (kind,) = choice.choices(list(MIX), list(MIX.values()))
            self.errors += not getattr(self, kind)().is_success
            self.times[kind].append(time.monotonic() - start)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(Path(scratch, "store"))
        model = workflows.build(store, corpus.book(Path(scratch, "book"), PAGES)).id
        graph, token = workflows.export(store, model, "ntriples").decode(), store.tokens.create("load", Role.WRITER)
        command = [sys.executable, "-m", "metsgraph.cli", "serve", "--port", "0", "--store", store.address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stderr.readline())[0]
                clients = [Client(number, address, token, graph, model) for number in range(CLIENTS)]
                with ThreadPoolExecutor(CLIENTS) as pool:
                    list(pool.map(Client.run, clients))
            finally:
                server.terminate()
        writes = [(client.id, *write) for client in clients for write in client.written]
        lost = sum(not workflows.show(store, id, revision=n).summary.label.endswith(title) for id, n, title in writes)
        indexed = {label for (label,) in workflows.query(store, "SELECT ?l { ?p a mg:Package ; rdfs:label ?l }").rows}
        lost += len(indexed ^ {holding.label for holding in workflows.list_packages(store)})
    for kind in MIX:
        times = [seconds * 1000 for client in clients for seconds in client.times[kind]]
        cuts = statistics.quantiles(times, n=100)
        print(f"{kind}: {len(times)} requests, median {cuts[49]:.0f} ms, 95% {cuts[94]:.0f} ms, 99% {cuts[98]:.0f} ms")
    errors = sum(client.errors for client in clients)
    print(f"{errors} errors, {lost} of {len(writes)} writes lost")
    sys.exit(bool(errors or lost))


if __name__ == "__main__":
    main()
