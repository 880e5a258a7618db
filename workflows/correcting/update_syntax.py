"""Taking a SPARQL Update apart into its operations: what each deletes and inserts, and the query of its WHERE.

Oxigraph can run an update, but not tell what it did, and it rewrites literals. So only the outline is read here. The
templates are Turtle with variables and go to its Turtle parser, which keeps a literal as it is written. The WHERE
goes to the index as a query, with every guard that a query meets.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import pyoxigraph as ox

from ...model import InputError, Literal, Term
from ...model.namespaces import PREFIXES

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\r\n]*)
    | (?P<string>'''(?:\\.|[^\\])*?''' | \"\"\"(?:\\.|[^\\])*?\"\"\" | '(?:\\.|[^'\\\n])*+' | "(?:\\.|[^"\\\n])*+")
    | (?P<iri><[^<>"{}|^`\x00-\x20]*+>)
    | (?P<variable>[?$]\w+)
    | (?P<tag>@[A-Za-z0-9-]+)
    | (?P<name>(?:[^\W\d][\w.-]{0,200})?:(?:[\w:%-]|\\.|\.+(?=[\w:%\\-]))*+)
    | (?P<word>\w+)
    | (?P<mark>\S)""",
    re.VERBOSE | re.DOTALL,
)
_TOKEN_OR_ODD_SPACE = re.compile(rf"{_TOKEN.pattern} | [^\S\r\n]", _TOKEN.flags)
_VARIABLE = "urn:x-metsgraph-variable:"
_GRAPH_MANAGEMENT = ("CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY")


class Variable(NamedTuple):
    name: str


class Pattern(NamedTuple):
    subject: Term | Variable
    property: Term | Variable
    value: Term | Variable
    graph: Term | Variable | None


@dataclass(frozen=True)
class Where:
    prologue: str  # on one line
    dataset: str  # FROM clauses
    pattern: str  # after as many lines and columns as it had in the update, so that a syntax error is placed right
    variables: frozenset[str]
    graph: str | None  # of WITH, if it is the one to be read

    def select(self, names: list[str], *, distinct: bool, condition: str = "") -> str:
        columns = " ".join(f"?{name}" for name in names) or "(1 AS ?metsgraph_matched)"
        start = f"{self.prologue} SELECT {'DISTINCT ' if distinct else ''}{columns} {self.dataset} WHERE"
        if not (self.graph or condition):
            return f"{start}\n{self.pattern}"
        return f"{start} {{ {f'GRAPH <{self.graph}>' if self.graph else ''}\n{self.pattern} {condition} }}"


@dataclass(frozen=True)
class Operation:
    deletes: list[Pattern]
    inserts: list[Pattern]
    where: Where | None  # none for INSERT DATA and DELETE DATA
    names_dataset: bool = False


def parse_update(text: str, base: str) -> list[Operation]:
    """Raises `InputError` for bad syntax and for what is not allowed."""
    operations = list(_Parser(text, base).read_operations())
    if not operations:
        raise InputError("The update is empty. It needs INSERT or DELETE.")
    return operations


def from_oxigraph(term: object) -> Term:
    if isinstance(term, ox.NamedNode):
        return term.value
    if isinstance(term, ox.Literal):
        return Literal(term.value, term.datatype.value, term.language or "")
    if isinstance(term, ox.BlankNode):
        return f"_:{term.value}"
    raise InputError("A package cannot hold a statement about a statement.")


def _is_blank(term: object) -> bool:
    return isinstance(term, str) and term.startswith("_:")


class _Parser:
    def __init__(self, text: str, base: str) -> None:
        # Word processors put other spaces between the words. Those inside a text are left as they are.
        text = _TOKEN_OR_ODD_SPACE.sub(lambda found: found[0] if found.lastgroup else " ", text)
        self.text, self.base, self.at = text, base, 0
        self.tokens = [token for token in _TOKEN.finditer(text) if token.lastgroup != "comment"]
        self.prologue = ""

    def read_operations(self) -> Iterator[Operation]:
        if any(self._word(index) == "SERVICE" for index in range(len(self.tokens))):
            raise InputError("SERVICE is not allowed: an update reads this store and nothing else.")
        while True:
            self._read_prologue()
            if self.at == len(self.tokens):
                return
            yield self._read_operation()
            if self.at < len(self.tokens) and not self._take(";"):
                self._fail("expected ; or the end")

    def _word(self, index: int) -> str:
        return self.tokens[index][0].upper() if index < len(self.tokens) else ""

    def _take(self, word: str) -> bool:
        is_next = self._word(self.at) == word
        if is_next:
            self.at += 1
        return is_next

    def _next(self, *kinds: str, wanted: str) -> str:
        if self.at == len(self.tokens) or self.tokens[self.at].lastgroup not in kinds:
            self._fail(f"expected {wanted}")
        self.at += 1
        return self.tokens[self.at - 1][0]

    def _position(self, index: int) -> tuple[int, int]:
        offset = self.tokens[index].start() if index < len(self.tokens) else len(self.text)
        return self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)

    def _fail(self, problem: str, index: int | None = None) -> NoReturn:
        line, column = self._position(self.at if index is None else index)
        raise InputError(f"The update has a syntax error at line {line}, column {column}: {problem}.")

    def _read_prologue(self) -> None:
        while True:
            if self._take("BASE"):
                self.prologue += f" BASE {self._next('iri', wanted='an address in < >')}"
            elif self._take("PREFIX"):
                prefix = self._next("name", wanted="a prefix and a colon")
                self.prologue += f" PREFIX {prefix} {self._next('iri', wanted='an address in < >')}"
            else:
                return

    def _read_operation(self) -> Operation:
        word = self._word(self.at)
        if word == "LOAD":
            raise InputError(
                "LOAD is not allowed: an update reads this store and nothing else. Use `metsgraph import`."
            )
        if word in _GRAPH_MANAGEMENT:
            raise InputError(f"{word} is not allowed: a graph is a package, which is built, imported or withdrawn.")
        if word in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"):
            raise InputError(f"{word} begins a query, and this takes an update. Use `metsgraph query` or /sparql.")
        if word in ("INSERT", "DELETE") and self._word(self.at + 1) == "DATA":
            self.at += 2
            start, patterns = self.at, self._read_template(None, deletes=word == "DELETE")
            if any(isinstance(term, Variable) for pattern in patterns for term in pattern):
                self._fail(f"{word} DATA cannot have variables", start)
            return Operation(patterns, [], None) if word == "DELETE" else Operation([], patterns, None)
        if word == "DELETE" and self._word(self.at + 1) == "WHERE":
            self.at = start = self.at + 2
            patterns = self._read_template(None, deletes=True)
            self.at = start
            return Operation(patterns, [], self._read_where("", None))
        return self._read_modification()

    def _read_modification(self) -> Operation:
        graph = self._read_iri() if self._take("WITH") else None
        if self._word(self.at) not in ("DELETE", "INSERT"):
            self._fail("expected INSERT or DELETE")
        deletes = self._read_template(graph, deletes=True) if self._take("DELETE") else []
        inserts = self._read_template(graph, deletes=False) if self._take("INSERT") else []
        dataset = ""
        while self._take("USING"):
            dataset += f" FROM {'NAMED ' if self._take('NAMED') else ''}<{self._read_iri()}>"
        if not self._take("WHERE"):
            self._fail("expected WHERE")
        where = self._read_where(dataset, None if dataset else graph)
        return Operation(deletes, inserts, where, names_dataset=bool(dataset or graph))

    def _read_iri(self) -> str:
        start, name = self.at, self._next("iri", "name", wanted="a graph's name")
        ((_, _, iri),) = self._parse_turtle(f"{name} a {name}", start)
        if not isinstance(iri, str) or _is_blank(iri):
            self._fail("expected a graph's name", start)
        return iri

    def _read_block(self) -> range:
        """The tokens between a pair of braces."""
        if not self._take("{"):
            self._fail("expected {")
        start, depth = self.at, 1
        while depth:
            if self.at == len(self.tokens):
                self._fail("this { is never closed", start - 1)
            depth += {"{": 1, "}": -1}.get(self.tokens[self.at][0], 0)
            self.at += 1
        return range(start, self.at - 1)

    def _read_where(self, dataset: str, graph: str | None) -> Where:
        block = self._read_block()
        line, column = self._position(block.start - 1)
        text = self.text[self.tokens[block.start - 1].start() : self.tokens[block.stop].end()]
        names = (self.tokens[index][0][1:] for index in block if self.tokens[index].lastgroup == "variable")
        return Where(self.prologue, dataset, "\n" * (line - 1) + " " * (column - 1) + text, frozenset(names), graph)

    def _read_template(self, graph: str | None, *, deletes: bool) -> list[Pattern]:
        block = self._read_block()
        patterns, self.at, start = list[Pattern](), block.start, block.start
        while self.at < block.stop:
            if not self._take("GRAPH"):
                self.at += 1
                continue
            patterns += self._read_triples(range(start, self.at - 1), graph)
            is_variable = self.tokens[self.at].lastgroup == "variable"
            name = Variable(self._next("variable", wanted="")[1:]) if is_variable else self._read_iri()
            patterns += self._read_triples(self._read_block(), name)
            self._take(".")
            start = self.at
        patterns += self._read_triples(range(start, block.stop), graph)
        self.at = block.stop + 1
        if deletes and any(_is_blank(term) for pattern in patterns for term in pattern):
            self._fail("what is deleted cannot have blank nodes; use a variable", block.start)
        return patterns

    def _read_triples(self, tokens: range, graph: str | Variable | None) -> list[Pattern]:
        if not tokens:
            return []
        pieces, end = list[str](), self.tokens[tokens.start].start()
        for token in (self.tokens[index] for index in tokens):
            written = f"<{_VARIABLE}{token[0][1:]}>" if token.lastgroup == "variable" else token[0]
            pieces += " " if token.start() > end else "", written
            end = token.end()
        triples = self._parse_turtle("".join(pieces).removesuffix("."), tokens.start)
        return [Pattern(subject, name, value, graph) for subject, name, value in triples]

    def _parse_turtle(self, text: str, start: int) -> list[tuple[Term | Variable, ...]]:
        usual = "".join(f"PREFIX {name}: <{iri}> " for name, iri in PREFIXES.items())
        try:
            quads = list(ox.parse(f"{usual}{self.prologue} {text} .", ox.RdfFormat.TURTLE, base_iri=self.base))
        except SyntaxError as error:
            self._fail(f"in the statements from here on, {str(error.msg).partition(': ')[2][:200]}", start)
        terms = ([from_oxigraph(term) for term in (quad.subject, quad.predicate, quad.object)] for quad in quads)
        return [tuple(map(_variable_or_term, triple)) for triple in terms]


def _variable_or_term(term: Term) -> Term | Variable:
    return Variable(term.removeprefix(_VARIABLE)) if isinstance(term, str) and term.startswith(_VARIABLE) else term
