"""An institution's own shapes. They run apart from the profile's, so they can add findings and never remove one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from ..base.findings import violation
from ..model import PROFILES, Finding, Graph, InputError, Package, Place
from ..model.graph import lexical
from ..model.namespaces import OWL, RDF, RDFS, SH, STORED_BASE, compact
from .catalogue import SHAPES, TERM_SHAPES, find_targeted, load_shapes, severity_of
from .engines import Engine, Result, default_engine, run, shacl_faults
from .places import places

_UNNAMED = f"{STORED_BASE}shapes/unnamed#"
_NOT_RUN = (OWL.imports, SH.rule, SH.js, SH.target, SH.entailment)


@cache
def _tested_on_both_engines() -> set[str]:
    """Patterns are left out, because Rust's and Python's regular expressions differ."""
    shapes = load_shapes(tuple(dict.fromkeys(folder for profile in PROFILES.values() for folder in profile.shapes)))
    return {name for _, name, _ in shapes} - {SH.pattern, SH.flags} | {RDFS.label, RDFS.comment, SH.description}


@dataclass(frozen=True)
class LocalShapes:
    profile: str  # `core` stands for every package
    name: str
    graph: Graph

    def applies_to(self, profile: str) -> bool:
        return self.profile in ("core", profile)

    @cached_property
    def engine(self) -> Engine:
        kinds = {value for _, name, value in self.graph if name == RDF.type}
        is_tested = {name for _, name, _ in self.graph} <= _tested_on_both_engines()
        return default_engine() if is_tested and kinds <= {SH.NodeShape, SH.PropertyShape} else Engine.REFERENCE

    @cached_property
    def runnable(self) -> Graph:
        """With the "term of this scheme" shapes that it names, and IRIs for the shapes that can give a result."""
        graph, core = Graph(self.graph), load_shapes(("terms",))
        for shape in {value for _, _, value in self.graph if isinstance(value, str) and value.startswith(TERM_SHAPES)}:
            graph.update(t for node in (shape, *core.nodes(shape, SH.property)) for t in core.about(node))
        reporting = {*find_targeted(graph), *(value for _, name, value in graph if name == SH.property)}
        return graph.renamed(lambda node: _UNNAMED + node[2:] if node in reporting and node[:2] == "_:" else node)

    def check(self, package: Package, data: Graph, engine: Engine | None) -> Iterator[Finding]:
        try:
            results = run(Engine.REFERENCE if engine is Engine.REFERENCE else self.engine, self.runnable, data)
        except Exception as error:  # the engines have no one exception for a shape that they cannot run
            yield violation(
                "local-shapes", f"The local shapes '{self.name}' cannot be run: {error}", Place(node=self.name)
            )
            return
        yield from (self._finding(result, package) for result in sorted(results, key=str))

    def _finding(self, result: Result, package: Package) -> Finding:
        shapes, chain = self.runnable, self._chain(result.shape)
        named = next((shape for shape in chain if not shape.startswith(_UNNAMED)), self.name)
        messages = (shapes.text(shape, SH.message) for shape in (*shapes.nodes(result.shape, SH.sparql), *chain))
        message = next(filter(None, messages), None) or self._plain_message(result)
        if result.value and result.value != result.focus:
            message += f" Found '{package.relative(lexical(result.value))[:80]}'."
        found = ((result.component, result.focus),)
        code, severity = re.split(r"[#/:]", named)[-1], severity_of(result.shape, shapes)
        return Finding(code, severity, message, places(package, result.focus), found)

    def _chain(self, shape: str) -> list[str]:
        """A shape, then those that it is a property of."""
        chain = [shape]
        while True:
            parents = self.runnable.subjects(SH.property, chain[-1])
            if not parents or parents[0] in chain:
                return chain
            chain.append(parents[0])

    def _plain_message(self, result: Result) -> str:
        """For a shape that has none of its own."""
        rule = result.component.removeprefix(str(SH)).removesuffix("ConstraintComponent")
        parameter = self.runnable.value(result.shape, f"{SH}{rule[:1].lower()}{rule[1:]}")
        path = compact(self.runnable.node(result.shape, SH.path) or "")
        subject = "The value" if path[:2] in ("", "_:") else path
        return f"{subject} breaks the local rule {rule} {compact(lexical(parameter or ''))}".strip() + "."


def check_usable(local: LocalShapes) -> None:
    """Raises `InputError` unless these are shapes that can run, can fail, and leave the profile's alone."""
    graph = local.graph
    for subject, name, value in graph:
        if subject.startswith(SHAPES):
            raise InputError(f"Local shapes can tighten a profile but not change it. Remove what is said of {subject}.")
        if name in _NOT_RUN:
            raise InputError(f"{compact(name)} is not run here. Use SHACL Core or SHACL-SPARQL, in one file.")
        if name in (SH.select, SH.ask) and re.search(r"(?i)(?<![?$:\w])(SERVICE|FROM)\b", lexical(value)):
            raise InputError("A shape's query reads the package alone, so it cannot hold SERVICE or FROM.")
        if isinstance(value, str) and value.startswith(SHAPES) and not value.startswith(TERM_SHAPES):
            raise InputError(f"Of the shipped shapes, only those under {TERM_SHAPES} can be used. Found {value}.")
    if not (find_targeted(graph) or graph.instances(RDFS.Class)):
        raise InputError("No shape in the file has a target, so it would check nothing. Add sh:targetClass.")
    if fault := shacl_faults(local.runnable, find_targeted(local.runnable)):
        raise InputError(f"This is not valid SHACL: {fault}")
