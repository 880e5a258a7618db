"""Small METS documents as other producers write them."""

from metsgraph.workflows import import_file, query

VOCAB = "https://w3id.org/metsgraph/vocab/"
_SUM = 'SIZE="1" CHECKSUMTYPE="MD5" CHECKSUM="0cc175b9c0f1b6a831c399e269772661"'


def file(name, media_type=None, more=_SUM):
    """Its ID is its name without the dots and slashes."""
    stated = f'MIMETYPE="{media_type}"' if media_type else ""
    return f'<file ID="{id_of(name)}" {stated} {more}><FLocat LOCTYPE="URL" x:href="{name}"/></file>'


def id_of(name):
    return name.replace(".", "").replace("/", "").lstrip("0123456789")


def group(use, *inner, more=""):
    stated = f'USE="{use}"' if use else ""
    return f"<fileGrp {stated} {more}>{''.join(inner)}</fileGrp>"


def div(kind, *inner, **attributes):
    """What is inside is XML, or the name of a file to point at."""
    stated = " ".join(f'{name}="{value}"' for name, value in attributes.items())
    parts = (part if part.startswith("<") else f'<fptr FILEID="{id_of(part)}"/>' for part in inner)
    return f'<div TYPE="{kind}" {stated}>{"".join(parts)}</div>'


def structure(kind, *inner):
    root = div("physSequence" if kind == "PHYSICAL" else "monograph", *inner, ID=kind)
    return f'<structMap TYPE="{kind}">{root}</structMap>'


def section(tag, name, kind, xml, more=""):
    return f'<{tag} ID="{name}" {more}><mdWrap MDTYPE="{kind}"><xmlData>{xml}</xmlData></mdWrap></{tag}>'


def document(groups, rest=None, sections="", root='OBJID="other"'):
    namespaces = (
        'xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink"'
        ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    )
    head = f'<mets {namespaces} {root}><metsHdr CREATEDATE="2021-06-01T10:00:00Z"/>'
    return f"{head}{sections}<fileSec>{groups}</fileSec>{rest or structure('PHYSICAL')}</mets>"


def import_text(store, folder, text, **options):
    (folder / "other.xml").write_text(text, "utf-8")
    result = import_file(store, folder / "other.xml", **options)
    assert result.revision, result.report
    return result


def rows(store, columns, pattern):
    return sorted(query(store, f"SELECT {columns} {{ {pattern} }}").rows)
