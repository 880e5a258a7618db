"""How METS 2 differs from METS 1, for both directions."""

from ...model.namespaces import MG

# The USE of an md, by the section that it was.
SECTION_USES = {
    "dmdSec": "DESCRIPTIVE",
    "techMD": "TECHNICAL",
    "rightsMD": "RIGHTS",
    "sourceMD": "SOURCE",
    "digiprovMD": "PROVENANCE",
}
RETIRED_SECTIONS = ("structLink", "behaviorSec")  # METS 2 has no place for them, so we wrap them as metadata

FROM_LINKS = f"{{{MG}}}fromStructLink"  # on an fptr that says what the wrapped structLink says
OUTER_USES = f"{{{MG}}}outerUses"  # on a fileGrp: the USE of each group that was around it, the nearest first

# METS 2 takes any text here, and METS 1 these or OTHER.
LISTED = {
    "LOCTYPE": "ARK URN URL PURL HANDLE DOI OTHER",
    "MDTYPE": (
        "MARC MODS EAD DC NISOIMG LC-AV VRA TEIHDR DDI FGDC LOM PREMIS PREMIS:OBJECT PREMIS:AGENT PREMIS:RIGHTS "
        "PREMIS:EVENT TEXTMD METSRIGHTS EAC-CPF LIDO OTHER"
    ),
    "ROLE": "CREATOR EDITOR ARCHIVIST PRESERVATION DISSEMINATOR CUSTODIAN IPOWNER OTHER",
    "TYPE": "INDIVIDUAL ORGANIZATION OTHER",
}
