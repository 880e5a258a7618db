"""Correcting one package by the keys of its description."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from ...base.findings import Remedy, some
from ...base.text import several
from ...ingest.description import in_graph
from ...ingest.graph.description import share_imprint
from ...model import InputError, Package
from ...store import Store
from ..storing.proposals import Options
from ..storing.retrying import retry_if_overtaken
from .contents_keys import change_contents, is_contents_key, list_contents
from .correction import Correction, CorrectionResult, check_message, correct_one
from .listed_keys import listed_keys_for
from .values import parse_values


@dataclass(frozen=True)
class KeyValue:
    key: str  # such as `creators.2.family`
    label: str
    values: list[str]
    is_list: bool
    is_flag: bool
    scheme: str | None  # whose terms it takes


def list_keys(store: Store, package_id: str, *, revision: int | None = None, with_next: bool = False) -> list[KeyValue]:
    """What `edit` can change, and what each key is now. `with_next` adds an empty entry to each list."""
    package, vocabulary = store.package(store.revision(package_id, revision)), store.vocabulary
    by_path = [
        KeyValue(
            field.name,
            field.key.label,
            in_graph.read_field(package, field, vocabulary),
            field.key.kind.is_list,
            field.key.kind.form == "flag",
            field.key.kind.target if field.key.kind.form == "term" else None,
        )
        for field in in_graph.list_fields(package, with_next=with_next)
        if in_graph.can_hold(package, field)
    ]
    listed = [
        KeyValue(name, key.label, list(key.read(package, vocabulary)), is_list=True, is_flag=False, scheme=None)
        for name, key in listed_keys_for(package).items()
    ]
    contents = [
        KeyValue(name, label, values, is_list=False, is_flag=False, scheme=None)
        for name, label, values in list_contents(package, vocabulary, with_next)
    ]
    top = sum("." not in key.key for key in by_path)
    return [*by_path[:top], *listed, *by_path[top:], *contents]


@retry_if_overtaken
def edit(
    store: Store,
    package_id: str,
    values: Mapping[str, object] | None = None,
    *,
    unset: Sequence[str] = (),
    message: str | None = None,
    expected: int | None = None,
    strict: bool = False,
    dry_run: bool = False,
    author: str | None = None,
) -> CorrectionResult:
    """Set and remove descriptive facts by the description's keys. If the report does not conform, nothing was stored.

    `unset` also takes a whole entry, such as `creators.2`. Numbers are those that the entries have beforehand.
    Raises `ConflictError` unless the current revision is `expected`.
    """
    values, unset = values or {}, several(unset)
    if not (values or unset):
        raise InputError("Nothing is to be changed. Name a key to set or to unset.")
    if twice := sorted(values.keys() & set(unset)):
        raise InputError(f"{twice[0]} is both set and unset. Choose one.")
    options = Options(author=author, strict=strict, dry_run=dry_run, expected=expected)
    text = check_message(message, f"Corrected {some([*values, *unset], 5)}")
    return correct_one(store, Correction(package_id, partial(_change_keys, values, unset), text, options), options)


def _change_keys(values: Mapping[str, object], unset: Sequence[str], store: Store, package: Package) -> None:
    listed, vocabulary = listed_keys_for(package), store.vocabulary
    for name in (name for name in (*values, *unset) if name in listed):
        listed[name].write(package, vocabulary, _list_typed(_take_typed(name, values[name])) if name in values else [])
    contents = {name for name in (*values, *unset) if is_contents_key(name)}
    if contents:
        single = {name: _take_typed(name, value) for name, value in values.items() if name in contents}
        change_contents(package, vocabulary, single, [name for name in unset if name in contents])
    done = {*listed, *contents}
    others = {name: value for name, value in values.items() if name not in done}
    _change_by_paths(others, [name for name in unset if name not in done], store, package)
    if any(name.startswith("originals") for name in (*values, *unset)):
        share_imprint(package)


def _list_typed(value: object) -> list[object]:
    return list(cast("Sequence[object]", value)) if isinstance(value, list | tuple) else [value]


def _take_typed(name: str, value: object) -> object:
    """One value as it is, and several as a list."""
    typed = _list_typed(value)
    if not any(str(each).strip() for each in typed):
        raise _explain_emptiness(name)
    return typed[0] if len(typed) == 1 else typed


def _change_by_paths(values: Mapping[str, object], unset: Sequence[str], store: Store, package: Package) -> None:
    tables = {name: table for name in unset if (table := in_graph.table_named(name))}
    for table, number in tables.values():
        if not number:
            in_graph.remove_table(package, table, number)
    for name in unset:
        if name not in tables:
            in_graph.write_field(package, in_graph.field_named(package, name), [])
    fields = [(in_graph.field_named(package, name), value) for name, value in values.items()]
    for field, value in sorted(fields, key=lambda pair: pair[0].numbers):  # entry 2 is made before entry 3
        terms = parse_values(field.key, field.name, _list_typed(value), store.vocabulary)
        if not terms and field.key.kind.form != "flag":
            raise _explain_emptiness(field.name)
        in_graph.write_field(package, field, terms)
    for table, number in sorted(set(tables.values()), reverse=True):
        if number:
            in_graph.remove_table(package, table, number)


def _explain_emptiness(name: str) -> InputError:
    return InputError(f"{name} is set to nothing.", remedy=Remedy("--unset", f"To remove it, use --unset {name}."))
