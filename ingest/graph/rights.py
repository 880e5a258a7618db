"""A rights statement as PREMIS: its basis, and the acts that it allows and prohibits."""

from ...base.text import folded
from ...model import Literal, Package, terms
from ...model.events import describe_agent
from ...model.graph import literal
from ...model.namespaces import DCT, MG, PREMIS, PROV, RDF
from ...vocab import Vocabulary
from ..description.keys import Rights

_WORDS = {"licence": "license", "policy": "institutional policy"}


def describe_rights(package: Package, vocabulary: Vocabulary, rights: Rights, node: str, order: int | None) -> None:
    graph, term = package.graph, vocabulary.term
    basis = term("rights-basis", _WORDS.get(folded(rights.basis or ""), rights.basis))
    dates = {PREMIS.startDate: literal(rights.start), PREMIS.endDate: literal(rights.end)}
    acts = [*((PREMIS.allows, act) for act in rights.acts), *((PREMIS.prohibits, act) for act in rights.prohibited)]
    # Restrictions without an act get a rule all the same, for the shapes to ask for the act.
    rules = [(PREMIS.allows, None)] if rights.restrictions and not acts else acts
    for number, (link, act) in enumerate(rules, 1):
        rule = {
            RDF.type: PREMIS.Rule,
            MG.order: literal(number),
            PREMIS.act: term("actions-granted", act),
            PREMIS.restriction: list(map(Literal, rights.restrictions)),
        }
        graph.describe(node, {link: graph.describe(f"{node}/rules/{number}", {**rule, **dates})})
    holder = rights.holder and describe_agent(package, rights.holder, None)
    role = {MG.player: holder, MG.role: vocabulary.find("rights-related-agent-role", "rightsholder")}
    properties = {
        RDF.type: [PREMIS.RightsBasis, *filter(None, [terms.RIGHTS_CLASSES.get(basis or "")])],
        MG.order: literal(order),
        MG.rightsBasis: basis,
        MG.otherBasis: literal(vocabulary.standard_name(basis)) if basis == terms.POLICY else None,
        PREMIS.governs: package.instance,
        MG.copyrightStatus: term("copyright-status", rights.status),
        MG.jurisdiction: literal(rights.jurisdiction),
        DCT.date: literal(rights.determined),
        PREMIS.citation: literal(rights.citation),
        PREMIS.terms: literal(rights.terms),
        PREMIS.note: list(map(Literal, rights.note)),
        PROV.wasAssociatedWith: holder,
        MG.otherRole: holder and graph.describe(f"{node}/holder", role),
    }
    graph.describe(package.iri, {MG.rights: graph.describe(node, {**properties, **({} if acts else dates)})})
