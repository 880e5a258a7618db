"""What the writer and the reader of our own E-ARK packages agree on."""

import hashlib

from ...model.namespaces import MG

CSIP = "https://DILCIS.eu/XML/METS/CSIPExtensionMETS"
# The text of 2.1.0 gives an address without the version, but the validator that archives use demands this one.
PROFILES = {
    "2.2": "https://earksip.dilcis.eu/profile/E-ARK-SIP-v2-2-0.xml",
    "2.1": "https://earksip.dilcis.eu/profile/E-ARK-SIP-v2-1-0.xml",
}
SOFTWARE = "metsgraph"
REPRESENTATION = "rep1"
MODS_PATH, PREMIS_PATH = "metadata/descriptive/mods.xml", "metadata/preservation/premis.xml"
FOLDER = f"representations/{REPRESENTATION}/"
INNER = f"{FOLDER}METS.xml"
DATA = f"{FOLDER}data/"

# Where CSIP dictates an attribute's value, the aip's own is kept under the same name in our namespace.
# An empty one says that the aip had none. After a full stop comes the ID of the element below that it belongs to.
DISPLACED = f"{{{MG}}}"
WHOLE_SECTION = "METS section"  # the OTHERMDTYPE of a file that holds a section, and not only its content
PREMIS_ENTITIES = ("object", "event", "agent", "rights")  # in the schema's order


def projection_id(document: bytes) -> str:
    """For a section that only repeats the representation's metadata. It no longer fits once that file is edited."""
    return f"projected-{hashlib.sha256(document).hexdigest()[:32]}"
