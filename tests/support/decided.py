"""A digitised folder `a` and other producers' rights, for the tests of what must last and what must stay closed."""

from metsgraph import workflows
from metsgraph.workflows.views.access import find_access

from .digitised import bare, image
from .other_mets import div, document, file, group, section, structure

DESCRIPTION = """\
profile = "digitised"
id = "a"
title = "The harbour"
subtitle = "ships and qays"
creators = [{ family = "Berg", given = "Ana" }]
"""


def scans(path, store, description=DESCRIPTION, package_id="a", pages=(1, 2, 3, 4)):
    folder = bare(path, store, description, package_id)
    for page in pages:
        folder.write(f"master/{page:04}.tif", image(shade=page + 50 * (ord(package_id[0]) % 5)))
    return folder


def prohibit(store, package_id="a"):
    return workflows.add_rights(store, package_id, "policy", prohibited=["disseminate"])


def access(store, package_id="a"):
    """What a visitor gets, without and with `serve --open`."""
    return tuple(find_access(store, package_id, is_open=is_open).name for is_open in (False, True))


CLOSED, RESERVED, UNRULED, OPEN = ("NOTHING",) * 2, ("PREVIEW",) * 2, ("PREVIEW", "FULL"), ("FULL",) * 2


def premis_rights(act="disseminate", restrictions=(), **terms):
    """`terms` are the elements termOfGrant and termOfRestriction, each with its start and end."""
    words = "".join(f"<restriction>{each}</restriction>" for each in restrictions)
    dates = "".join(f"<{n}><startDate>{s}</startDate><endDate>{e}</endDate></{n}>" for n, (s, e) in terms.items())
    name = "<rightsStatementIdentifierType>local</rightsStatementIdentifierType>"
    name += "<rightsStatementIdentifierValue>r1</rightsStatementIdentifierValue>"
    xml = (
        f'<rightsStatement xmlns="http://www.loc.gov/premis/v3"><rightsStatementIdentifier>{name}'
        f"</rightsStatementIdentifier><rightsBasis>other</rightsBasis><rightsGranted><act>{act}</act>{words}{dates}"
        "</rightsGranted></rightsStatement>"
    )
    return f"<amdSec>{section('rightsMD', 'r', 'PREMIS:RIGHTS', xml)}</amdSec>"


def mets_rights(inner, category="OTHER"):
    xml = f'<RightsDeclarationMD xmlns="http://cosimo.stanford.edu/sdr/metsrights/" RIGHTSCATEGORY="{category}">'
    return f"<amdSec>{section('rightsMD', 'r', 'METSRIGHTS', f'{xml}{inner}</RightsDeclarationMD>')}</amdSec>"


def mods(inner):
    title = "<titleInfo><title>Letters</title></titleInfo>"
    return section("dmdSec", "d", "MODS", f'<mods xmlns="http://www.loc.gov/mods/v3">{title}{inner}</mods>')


def other_mets(sections=""):
    pages = structure("PHYSICAL", div("page", "a.tif"))
    return document(group("MASTER", file("a.tif", "image/tiff")), pages, sections, 'OBJID="a"').encode()
