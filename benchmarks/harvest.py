"""Harvesting a store of 10,000 issues: an answer late in the list beside an early one, and the whole of it."""

import re
import sys
import tempfile
import time
from pathlib import Path

from collection import Collection
from timing import at_most, medians

from metsgraph.workflows.repository.harvesting import Harvesting, Repository


def main(issues: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        harvesting = Harvesting(Collection(Path(name), issues).store, Repository(), "http://localhost:8000/")

        def ask(verb: str, **arguments: str) -> str:
            return harvesting.answer([("verb", verb), *arguments.items()]).decode()

        for verb in ("ListRecords", "ListIdentifiers"):
            start, tokens = time.process_time(), list[str]()
            answer = ask(verb, metadataPrefix="oai_dc")
            found = set(re.findall("<identifier>(.*)</identifier>", answer))
            while token := re.search(r"<resumptionToken[^>]*>(.+)</", answer):
                tokens.append(token[1])
                answer = ask(verb, resumptionToken=token[1])
                found.update(re.findall("<identifier>(.*)</identifier>", answer))
            assert len(found) == issues
            print(f"{verb} of {issues:,} issues in oai_dc: {time.process_time() - start:.1f} s of CPU")
        late, early = medians(
            lambda: ask("ListIdentifiers", resumptionToken=tokens[-6]),
            lambda: ask("ListIdentifiers", resumptionToken=tokens[0]),
        )
        at_most("a late answer, beside an early one", late, early, 2)
        (idle,) = medians(lambda: ask("ListRecords", metadataPrefix="mets", **{"from": "2999-01-01"}))
        print(f"learning that nothing has changed: {idle * 1000:.0f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
