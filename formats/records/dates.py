"""Dates as catalogues and producers write them. No more of a date is taken than the text makes certain."""

import re
from datetime import date

from ...base.text import folded
from ...model.record import Date, Gap
from .entry import Entry

# English, the Nordic languages, German, Dutch, French, Spanish, Italian, Portuguese and Czech.
_MONTHS = (
    r"jan(u\w+|v|vier|eiro)?|jänner|tammikuu\w*|enero|gennaio|led(en|na)",
    r"feb(r|ru\w+|er|rero|braio)?|f[ée]v(r|rier|ereiro)?|helmikuu\w*|února?",
    r"mar(ch|s|ts|zo|ço)?|märz|maart|maaliskuu\w*|břez(en|na)",
    r"apr(il|ile)?|a[vb]r(il)?|huhtikuu\w*|dub(en|na)",
    r"ma[yij]|mei|toukokuu\w*|ma[yi]o|maggio|květ(en|na)",
    r"jun([ei]|io|ho)?|juin|kesäkuu\w*|giugno|červ(en|na)",
    r"jul([yi]|io|ho)?|juil(l|let)?|heinäkuu\w*|luglio|červen(ec|ce)",
    r"aug(ust|usti|ustus)?|ao[uû]t|elokuu\w*|agosto|srp(en|na)",
    r"sep(t|tember|tembre|tiembre)?|syyskuu\w*|settembre|setembro|září",
    r"o[ck]t(ober|obre|ubre)?|lokakuu\w*|ottobre|outubro|říj(en|na)",
    r"nov(ember|embre|iembre|embro)?|marraskuu\w*|listopadu?",
    r"d[eé][csz](ember|embre|embro)?|joulukuu\w*|dici?embre|prosin(ec|ce)",
)
_MONTH = "|".join(f"(?:{names})" for names in _MONTHS)
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_LONGEST = 400  # characters in which a date is looked for
_ROMAN = {"m": 1000, "d": 500, "c": 100, "l": 50, "x": 10, "v": 5, "i": 1}

_YEAR = r"(?P<year>[12][0-9]{3})"
_DAY = r"(?P<day>[0-9]{1,2})"
_NUMBERED = r"(?P<month>[0-9]{1,2})"
_NAMED = rf"(?<![^\W\d])(?P<month>{_MONTH})(?![^\W\d])\.?"
_ORDINAL = r"(?:st|nd|rd|th|er|:[ae]|\.)?"
_UNTIL = r"(?: ?[-/] ?[0-9]{1,2}\.?(?: ?[0-9]{1,2}\.)?)?"  # a double issue: 24.-25.12.1901
_FORMS = [
    re.compile(rf"(?<![0-9]){form}(?![0-9])")
    for form in (
        rf"{_YEAR}(?P<mark>[-./_:]) ?{_NUMBERED}(?P=mark) ?{_DAY}",
        rf"{_YEAR}(?P<month>0[0-9]|1[0-2])(?P<day>[0-3][0-9])(?:[0-9]{{6}})?",
        rf"{_DAY}\. ?{_NUMBERED}\.{_UNTIL} ?{_YEAR}",
        rf"{_DAY}\.? ?- ?[0-9]{{1,2}}\. ?{_NUMBERED}\. ?{_YEAR}",
        rf"{_DAY}\. ?(?P<month>{'|'.join(_ROMAN_MONTHS)})\.? ?{_YEAR}",
        rf"{_DAY}(?P<either>[-/]){_NUMBERED}[-/ ]{_YEAR}",
        rf"{_DAY}{_ORDINAL}{_UNTIL}[ -]?(?:of |de )?{_NAMED},?[ -]?(?:de )?{_YEAR}",
        rf"{_NAMED} ?{_DAY}{_ORDINAL}{_UNTIL}(?:, ?| ){_YEAR}",
        rf"{_YEAR}[,.]?[ -]{_NAMED}[ -]{_DAY}",
        rf"{_NAMED}(?: ?[-/] ?(?:{_MONTH})\.?)?,? (?:de )?{_YEAR}",
        rf"{_YEAR},?[ -]{_NAMED}",
        rf"(?<![.]){_NUMBERED}(?:\.-[0-9]{{1,2}})?[./]{_YEAR}",
        rf"{_YEAR}-(?P<month>0[1-9]|1[0-2])",
    )
]
_ANY_YEAR = re.compile(r"(?<![0-9])([12][0-9]{3})(?:[0-9]{4})?(?![0-9])")
_SPAN = re.compile(r"([12][0-9]{3})\]? ?[-/] ?\[?([12][0-9]{3})(?![0-9])")
_VAGUE = re.compile(
    r"\b(between|or|not|before|after|mellan|eller|före|efter|zwischen|oder|vor|nach|mezi|entre)\b"
    r"|\d-?(tal|'?s\b)|^\W*[12]\d(--|\d-)(?!\d)"
)
_NO_DATE = re.compile(r"\W*(n\.? ?d|s\.? ?[ad]|o\.? ?j|u\.? ?å|undated|unknown|no date|u{4}|0{4}|9999|none|n/a)?\W*")


def read_date(entry: Entry, gaps: list[Gap]) -> Date | None:
    stated = [text for each in entry.dates if (text := each.strip(" |#")[:_LONGEST])]
    if not stated:
        return None
    end = read_end(entry, gaps)
    known = [text for text in stated if not _NO_DATE.fullmatch(folded(text))]
    vague = next((text for text in known if _VAGUE.search(folded(text))), None)
    values = [(value, text) for text in known if (value := read_value(text))]
    if vague or not values:
        text = vague or stated[-1]
        gaps.append(Gap("date" if known else "undated", f"The date '{text}' is not one certain year."))
        return Date(None, text, end=end, is_of_issue=entry.is_date_of_issue)
    value, text = max((found for found in values if found[0].startswith(values[0][0])), key=lambda f: len(f[0]))
    if len(value) == 4 and _match_form(text):
        gaps.append(Gap("day", f"The date '{text}' is no one real day or month, so only its year was taken."))
    doubted = next((each for each in known if _read_doubt(each)), None)
    qualifier = entry.date_qualifier or _read_doubt(doubted or "")
    if not qualifier and re.fullmatch(r"\[[^\]]*\]\.?", text):
        qualifier = "inferred"
    if span := _SPAN.search(_plain(text)):
        end = end or span[2]
    elif end:
        text = f"{text}/{end}"
    return Date(value, doubted or text, qualifier, end, entry.is_date_of_issue)


def read_end(entry: Entry, gaps: list[Gap]) -> str | None:
    text = entry.end.strip(" |#")[:_LONGEST]
    if text in ("", "9999", ".."):
        return None
    end = None if _VAGUE.search(folded(text)) else read_value(text)
    if not end:
        gaps.append(Gap("end", f"The date '{text}' is not one certain year."))
    return end


def read_value(text: str) -> str | None:
    """The day, month or year that the text names, by ISO 8601. Of a span, its start."""
    # `1974 [i.e. 1975]` corrects the title page, and `1394 [1974]` gives our calendar's year.
    text = re.sub(r"^.*i\. ?e\.|^\W*[0-9]{4}\W*(?=\[[0-9]{4}\])", "", _plain(text))
    years = find_years(text)
    if not years:
        return _read_roman(text)
    found = _match_form(text)
    return _read_form(found) if found and found["year"] == years[0] else years[0]


def find_years(text: str) -> list[str]:
    """Those that can be. A publisher may print next year's."""
    text = re.sub(r"(?<![0-9])([0-9]{8})[0-9]{6}(?![0-9])", r"\1", text)
    return [year for year in _ANY_YEAR.findall(text) if int(year) <= date.today().year + 1]


def find_day(text: str) -> tuple[str, int] | None:
    """A whole date among other words, as in a label, and where it starts."""
    lowered = _lower(text[:_LONGEST])
    days = [(_read_form(found), found.start()) for form in _FORMS for found in form.finditer(lowered)]
    return min((day for day in days if len(day[0]) == 10), key=lambda day: day[1], default=None)


def _lower(text: str) -> str:
    """With every character in its place."""
    return re.sub("[\u2010-\u2015]", "-", "".join(letter.lower()[0] for letter in text))


def _plain(text: str) -> str:
    return _lower(folded(text))


def _match_form(text: str) -> re.Match[str] | None:
    bare = re.sub(r"[\[\]]", "", _plain(text))
    found = (match for form in _FORMS if (match := form.search(bare)))
    return min(found, key=lambda match: match.start(), default=None)


def _read_form(found: re.Match[str]) -> str:
    parts = found.groupdict()
    year, month, day = parts["year"], _read_month(parts["month"]), int(parts.get("day") or 0)
    if parts.get("either"):
        if month != day and max(month, day) <= 12:
            return year
        month, day = sorted((month, day))
    try:
        return date(int(year), month, day or 1).isoformat()[: 10 if day else 7]
    except ValueError:
        return year


def _read_month(word: str) -> int:
    if word.isdecimal():
        return int(word)
    if word in _ROMAN_MONTHS:
        return _ROMAN_MONTHS.index(word) + 1
    return next(number for number, names in enumerate(_MONTHS, 1) if re.fullmatch(names, word))


def _read_roman(text: str) -> str | None:
    letters = re.sub(r"^anno|[ .,\[\]]", "", text)
    if not re.fullmatch(r"m(cm|cd|d?c{0,4})(xc|xl|l?x{0,4})(ix|iv|v?i{0,4})", letters) or len(letters) < 3:
        return None
    values = [_ROMAN[letter] for letter in letters]
    return str(sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)))


def _read_doubt(text: str) -> str | None:
    if re.search(r"[0-9]\]? ?\?", text):
        return "questionable"
    if re.search(r"[0-9]\]? ?~|\b(ca|circa|um|omkr|approximately)\b|\bc\. ?[0-9]", text, re.IGNORECASE):
        return "approximate"
    return None
