"""N-Triples as Turtle of a third of the size, which a server loads in less time."""


def compact(lines: bytes) -> bytes:
    """Each IRI is written once, as a prefix of its own. So no name needs an escape, and no number is rewritten."""
    prefixes: dict[bytes, bytes] = {}

    def shorten(term: bytes) -> bytes:
        if not term.startswith(b"<"):
            return _hide_markup(term)
        if term not in prefixes:
            prefixes[term] = b"n%d:" % len(prefixes)
        return prefixes[term]

    subjects: dict[bytes, list[bytes]] = {}
    for line in lines.split(b" .\n")[:-1]:
        subject, predicate, value = line.split(b" ", 2)
        subjects.setdefault(shorten(subject), []).append(b"%s %s" % (shorten(predicate), shorten(value)))
    head = (b"@prefix %s %s .\n" % (prefix, iri) for iri, prefix in prefixes.items())
    body = (b"%s %s .\n" % (subject, b" ;\n".join(statements)) for subject, statements in subjects.items())
    return b"".join((*head, *body))


def _hide_markup(term: bytes) -> bytes:
    """Virtuoso guesses the format whatever it is told, and refuses Turtle that has `<html>` in a text."""
    text, quote, datatype = term.rpartition(b'"')
    return text.replace(b"<", b"\\u003C") + quote + datatype
