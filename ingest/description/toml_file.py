"""Reading `package.toml` over its defaults, and turning every mistake in them into a finding."""

import copy
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...base.findings import Remedy, some, violation, warning
from ...base.limits import MAX_DESCRIPTION_NESTING
from ...base.text import did_you_mean, folded, nearest, nfc, plain_spaces, read_text
from ...model import Finding, InputError, Place
from ..files.listing import DESCRIPTION_NAME
from .keys import EQUIPMENT_KEYS, MODELS, Model, Table

_KEYED = ("pages", "files")  # tables whose keys are the user's own

_Table = TypeVar("_Table", bound=Table)
Data = dict[str, Any]
Location = Sequence[int | str]


@dataclass
class Reading:
    profile: str = ""
    description: Model | None = None  # none when the profile is unknown
    findings: list[Finding] = field(default_factory=list[Finding])
    unread: set[str] = field(default_factory=set[str])  # keys left out because they were wrong


class Numbered(dict[int, Any]):
    """A list's entries as a spreadsheet's columns give them. Each adds to the entry that has its number."""


def read_description(
    folder: Path, defaults: Path | None = None, row: tuple[str, Data] | None = None, defaults_text: str | None = None
) -> Reading:
    """`row` is a spreadsheet's name, and what it says of this folder."""
    reading, own = Reading(), folder / DESCRIPTION_NAME
    if not (own.exists() or defaults or row):
        raise InputError(f"{folder} has no {DESCRIPTION_NAME}. {_way_to_a_description(folder)}")
    layers = {defaults: _load(defaults, reading, defaults_text)} if defaults else {}
    if own.exists():
        layers[own] = _load(own, reading)
    data: Data = {}
    for layer in layers.values():
        data = _merge(data, copy.deepcopy(layer))
    if row:
        layers[Path(row[0])], data = _merge({}, row[1]), _merge(data, row[1])
    reading.findings += _check_prohibitions(layers, data)
    reading.profile = folded(str(data.get("profile", "")))
    if model := MODELS.get(reading.profile):
        reading.description = _validate(model, data, layers, reading)
    else:
        found = f"Found '{data['profile']}'.{did_you_mean(reading.profile, MODELS)}" if "profile" in data else ""
        remedy = Remedy("--defaults", "Give it in a column or in --defaults FILE.") if row and not found else None
        message = f"Set profile to {' or '.join(map(repr, MODELS))}. {found or 'Found none.'}"
        file = next((path for path in reversed(layers) if "profile" in layers[path]), list(layers)[-1])
        reading.findings.append(
            violation("description-profile", message, Place(file.name, key="profile"), remedy=remedy)
        )
    return reading


def _check_prohibitions(layers: dict[Path, Data], merged: Data) -> Iterator[Finding]:
    """A later list takes the place of an earlier one, and a row's columns add to the entry with their number."""

    def list_prohibitions(data: Data) -> list[tuple[object, ...]]:
        stated: Any = data.get("rights")
        entries = cast("list[Any]", stated if isinstance(stated, list) else [stated])
        tables = (cast("Data", each) for each in entries if isinstance(each, dict))
        return [(each["prohibited"], each.get("acts")) for each in tables if each.get("prohibited")]

    for path, layer in list(layers.items())[:-1]:
        if any(each not in list_prohibitions(merged) for each in list_prohibitions(layer)):
            message = (
                "A prohibition in this file is replaced or altered by the rights of the folder or its row. "
                "If it should hold, repeat it there, or give the row's statement the next number."
            )
            yield warning("rights-overridden", message, Place(path.name, key="rights"))


def read_stated_id(folder: Path) -> str | None:
    """The id that the folder's own description gives, if that can be read."""
    try:
        stated = _load(folder / DESCRIPTION_NAME, Reading()).get("id")
    except InputError:
        return None
    return None if stated is None else nfc(str(stated).strip())


def _way_to_a_description(folder: Path) -> str:
    # Notepad adds .txt, and Explorer hides it.
    if misnamed := next((path for path in folder.glob("*") if ".toml" in path.name.lower()), None):
        return f"If {misnamed.name} is the description, rename it; if several folders share it, give --defaults."
    if inner := sorted(str(path.parent) for path in folder.glob(f"*/{DESCRIPTION_NAME}")):
        return f"Name the folders in it, as {folder / '*'} does: {some(inner, 3)}."
    return "`metsgraph describe` writes a first one."


def _load(path: Path, reading: Reading, text: str | None = None) -> Data:
    if text is None:
        text, findings = read_text(path)
        reading.findings += findings
    try:
        # A float would turn version 7.10 into 7.1.
        return _lower_keys(tomllib.loads(plain_spaces(text), parse_float=Decimal), path)
    except RecursionError:
        raise InputError(f"{path} has tables or lists nested past the limit of {MAX_DESCRIPTION_NESTING}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_syntax_hint(text, str(error))}") from error


def _lower_keys(value: Any, path: Path, are_own: bool = False, depth: int = 0) -> Any:
    if depth > MAX_DESCRIPTION_NESTING:
        raise RecursionError
    if isinstance(value, list):
        return [_lower_keys(item, path, False, depth + 1) for item in cast("list[Any]", value)]
    if not isinstance(value, dict):
        return value
    table: Data = {}
    for key, inner in cast("Data", value).items():
        if (lower := key if are_own else folded(key)) in table:
            raise InputError(f"{path} has the key '{lower}' twice, in different cases. Keep one.")
        table[lower] = _lower_keys(inner, path, not depth and lower in _KEYED, depth + 1)
    return table


def _syntax_hint(text: str, error: str) -> str:
    number = error.rpartition("at line ")[2].partition(",")[0]
    if not number.isdecimal():
        return ""
    line = text.split("\n")[int(number) - 1].strip()
    hints = {
        "\u201c\u201d\u2018\u2019": 'Use straight quotes (").',
        "\\": "Put a text with a backslash in single quotes.",
    }
    hint = next((hint for marks, hint in hints.items() if set(marks) & set(line)), "")
    return f" The line reads {line[:120]!r}. {hint or 'Text goes in quotes; a date is year-month-day.'}"


def _merge(base: Data, over: Data) -> Data:
    """Tables merge key by key; lists and values replace. Facts about two machines or bodies never mix."""
    merged = dict(base)
    for key, value in over.items():
        below = merged.get(key)
        if isinstance(value, Numbered):
            entries = dict(enumerate(cast("list[Any]", below) if isinstance(below, list) else [below], 1))
            entries |= {n: _merge({"": entries.get(n)}, {"": entry})[""] for n, entry in value.items()}
            value = [entry for _, entry in sorted(entries.items()) if entry is not None]
        elif isinstance(value, dict):
            value, below = cast("Data", value), cast("Data", below if isinstance(below, dict) else {})
            if key == "capture" and value.keys() & EQUIPMENT_KEYS:
                below = {name: fact for name, fact in below.items() if name not in EQUIPMENT_KEYS}
            if key and any(_differs(value.get(name), below.get(name)) for name in ("name", "title")):
                below = {}
            value = _merge(below, value)
        merged[key] = value
    return merged


def _differs(name: object, other: object) -> bool:
    return isinstance(name, str) and isinstance(other, str) and folded(name) != folded(other)


def _validate(model: type[Model], data: Data, layers: dict[Path, Data], reading: Reading) -> Model:
    """Report each wrong key and go on without it, so that the rest of the folder is checked in the same run."""
    while True:
        try:
            return model.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        for error in errors:
            location = [step for step in error["loc"] if step != "[key]"]
            key = _name_key(location)
            holders = (
                path for part in (location, location[:1]) for path in reversed(layers) if _holder(layers[path], part)
            )
            file = next((path.name for path in holders), DESCRIPTION_NAME)
            reading.findings.append(violation(*_explain(error, model, key), Place(file, key=key)))
            reading.unread.add(key)
            _drop_key(data, location, is_first=error is errors[0])


def _name_key(location: Location) -> str:
    return ".".join(str(step + 1) if isinstance(step, int) else step for step in location)


def _drop_key(data: Data, location: Location, *, is_first: bool) -> None:
    """A text that stands for a table has none of its keys, so the whole goes. Each round drops at least one."""
    shortest = 1 if is_first else len(location)
    for length in range(len(location), shortest - 1, -1):
        if holder := _holder(data, location[:length]):
            del holder[0][holder[1]]
            return


def validated_table(model: type[_Table], data: Data) -> _Table:
    """One table on its own, as a command's options give it."""
    try:
        return model.model_validate({key: value for key, value in data.items() if value is not None})
    except ValidationError as failure:
        problems = (
            f"{_name_key(e['loc'])}: {_explain(e, model, _name_key(e['loc']))[1]}"
            for e in failure.errors(include_url=False)
        )
        raise InputError(" ".join(problems)) from None


def _holder(data: Data, location: Location) -> tuple[Data, str] | None:
    """The innermost table on the way to `location`, and the key in it."""
    holder, current = None, cast("Any", data)
    for step in location:
        if isinstance(step, int):
            if isinstance(current, list):
                items = cast("list[Any]", current)
                current = items[step] if step < len(items) else None
        elif isinstance(current, dict) and step in current:
            holder = cast("Data", current), step
            current = holder[0][step]
        else:
            return None
    return holder


def _explain(error: ErrorDetails, model: type[Table], key: str) -> tuple[str, str]:
    if error["type"] == "extra_forbidden":
        return "description-key", f"'{key}' is not a key of this description.{_key_advice(model, error['loc'])}"
    problem = str(error.get("ctx", {}).get("error", "Expected a table of keys"))
    if key == "publisher":
        problem = "[publisher] is the library that publishes the scans. The original's goes under [[originals]]"
    found = error["input"]
    shown = repr(found) if isinstance(found, str) else "a table or list" if isinstance(found, dict | list) else found
    return "description-value", f"{problem}{'' if problem[-1] in '.?' else '.'} Found {str(shown)[:120]}."


def _key_advice(model: type[Table], location: Location) -> str:
    *parents, word = [step for step in location if isinstance(step, str)]
    known = dict(keys(model))
    table = ".".join("N" if index and parents[index - 1] in _KEYED else step for index, step in enumerate(parents))
    table = re.sub(r"^(contents\.)+(?=contents)", "", table)
    siblings = [key.rpartition(".")[2] for key in known if key.rpartition(".")[0] == table]
    elsewhere = [key for key in known if key.rpartition(".")[2] == word]
    if elsewhere and not nearest(word, siblings, cutoff=0.85):
        home = min(elsewhere, key=lambda key: (not key.startswith("originals."), len(key))).rpartition(".")[0]
        return f" It belongs under [{home}]." if home else " It belongs at the top, above the first [table]."
    other = next((name for name, other in MODELS.items() if not table and word in other.model_fields), None)
    if other:
        return f" It belongs to the profile {other}."
    return did_you_mean(word, siblings) or f" The keys here are {', '.join(siblings)}."


def keys(model: type[Table], prefix: str = "") -> Iterator[tuple[str, type[Table] | None]]:
    """Every dotted key, with its table's model if it is one."""
    for name, info in model.model_fields.items():
        table = _table_in(info.annotation)
        yield prefix + name, table
        if table and table is not model:  # contents nest without end
            yield from keys(table, f"{prefix}{name}.{'N.' if name in _KEYED else ''}")


def _table_in(annotation: object) -> type[Table] | None:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
