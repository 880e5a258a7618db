"""Messages name the command line's flags. On a page they speak of what the page offers instead."""

import re

_REMOVE_ALL = "“Remove however many”"
# A phrase of a message, and the page's words for it.
_PHRASES = {
    r", or import with --repair": ", or upload the file with “Repair them”",
    r"as importing with --repair does": "as uploading with “Repair them” does",
    r"or import with --language": "or fill in “Language of labels” when you upload",
    r"--replace lets the file win": f"{_REMOVE_ALL} lets the file win",
    r"With --replace they would be removed": "With “Remove them” they would be removed",
    r"Import it with --merge to keep them, or with --replace": f"Choose “Keep them”, or {_REMOVE_ALL}",
    r"Give one with --scheme NAME": "Choose one under “Vocabulary”",
    r"Name one with --scheme NAME": "Choose one under “Vocabulary”",
    r"or give --scheme NAME": "or choose one under “Vocabulary”",
    r"To make a new one, give --scheme (\S+)\.": r"To make a new one, add a column scheme with \1 in each row.",
    r"so --scheme cannot name them\. Leave it out": "so set “Vocabulary” to “The one that the file names”",
    r"`metsgraph vocab export SCHEME --format csv` writes it": "a vocabulary's page gives it for download",
    r"`metsgraph vocab list` shows": "The page Vocabularies shows",
    r"`metsgraph vocab edit` changes it": "Editing the term changes it",
    r"`metsgraph vocab add` adds one": "An editor can add one on its page",
    r"`metsgraph vocab unmapped` lists such words": "Such words are listed under Vocabularies",
    r"`metsgraph list` shows": "The page Packages shows",
    r"`metsgraph reread --all` gives it to the stored packages": "`metsgraph reread` gives it to the stored packages",
    r"`metsgraph token create --role (\w+) NAME`": r"`metsgraph token create`, for the role \1",
    r"To remove it, use --unset \S+": "To remove it, leave its field empty.",
    r", or build with --out(, which does so)?": "",
    r"(,|;)? or give --accept with its name": "",
    r", as --(accept|revise) says": ", as was asked",
    r"Add --revise to let the [\w ]+ win, or make": "Make",
    r", or now with --revise": "",
}
# Any other advice that needs a flag is left out, since a page cannot follow it.
_FLAGS = "accept all defaults engine file forget format jobs name out revise root since status store unset"
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z`-])")
_FLAG = re.compile(rf"(?<![\w-])--({'|'.join(_FLAGS.split())})\b")
# What the user wrote stands between quotes, and an apostrophe has a letter before it.
_QUOTED = re.compile(r"((?<!\w)'.*?'(?!\w))", re.DOTALL)
_HELD = "\0"


def reword_for_page(message: str) -> str:
    if "--" not in message and "`metsgraph" not in message:
        return message
    pieces = _QUOTED.split(message.replace(_HELD, ""))
    text, quoted = _HELD.join(pieces[::2]), iter(pieces[1::2])
    for phrase, words in _PHRASES.items():
        text = re.sub(phrase, words, text)
    kept: list[str] = []
    for sentence in _SENTENCE_END.split(text):
        whole = re.sub(_HELD, lambda _: next(quoted), sentence)
        if not (kept and _FLAG.search(sentence)):  # the first says what is wrong
            kept.append(whole)
    return " ".join(kept)
