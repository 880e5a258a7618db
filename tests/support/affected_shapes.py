"""pySHACL takes fifty times as long as the fast engine, most of it on shapes that a small change cannot affect."""

from functools import cache

from metsgraph.model import Graph
from metsgraph.model.namespaces import MG, RDF, SH
from metsgraph.shapes import Engine, engines
from metsgraph.shapes.catalogue import find_targeted


@cache
def _list_mentions(shapes):
    """For each shape with a target, the properties and classes that it or the shapes within it name."""
    return {
        shape: {value for node in shapes.reachable(shape) for _, _, value in shapes.about(node)}
        for shape in find_targeted(shapes)
    }


def run_for_change(before, after):
    """Stands in for `engines.run`, on a graph `after` whose `before` has no findings.

    A shape that names no changed property or class finds what it found before, so pySHACL is spared it. The fast
    engine still runs every shape, and a comparison of the two would show one that was wrongly left out.
    """
    differing = set(before) ^ set(after)
    changed = {name for _, name, _ in differing} | {value for _, name, value in differing if name == RDF.type}

    def run(engine, shapes, data):
        if engine is Engine.FAST or MG.profile in changed:  # another profile brings other shapes
            return engines.run(engine, shapes, data)
        assert not any(name == SH.closed for _, name, _ in shapes), "a closed shape judges what it does not name"
        affected = [shape for shape, terms in _list_mentions(shapes).items() if terms & changed]
        some = Graph()
        some.copy_from(shapes, *affected)
        return engines.run(engine, some, data)

    return run
