"""A remedy names an option or a command of the command line. On a page it speaks of what the page offers instead."""

from ...model import Finding, MetsgraphError

_REMOVE_ALL = "“Remove however many”"
_ON_A_PAGE = {
    "--repair": "Or upload the file with “Repair them”.",
    "--language": "Or fill in “Language of labels” when you upload.",
    "--replace": f"{_REMOVE_ALL} lets the file win everywhere.",
    "--merge": f"Choose “Keep them”, or {_REMOVE_ALL} to remove them.",
    "no --merge": "With “Remove them” they would be removed.",
    "--scheme": "Choose one under “Vocabulary”.",
    "--scheme NEW": "To make a new one, add a row whose type is skos:ConceptScheme.",
    "no --scheme": "Set “Vocabulary” to “The one that the file names”.",
    "--unset": "To remove it, leave its field empty.",
    "list": "The page Packages shows those there are.",
    "reread": "`metsgraph reread` gives it to the stored packages.",
    "vocab list": "The page Vocabularies shows those there are.",
    "vocab edit": "Editing the term changes it.",
    "vocab import": "Uploading a sheet starts one.",
    "vocab unmapped": "Such words are listed under Vocabularies.",
}


def word_for_page(told: Finding | MetsgraphError | str) -> str:
    """Advice that needs an option is left out where the page has nothing like it."""
    if isinstance(told, str):
        return told
    if told.remedy is None:
        return told.problem
    action, text = told.remedy
    return f"{told.problem} {_ON_A_PAGE.get(action, '' if '--' in action else text)}".rstrip()
