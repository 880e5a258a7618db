"""The text index in PostgreSQL's own text search, beside a ledger that many machines share."""

import math
from collections.abc import Generator, Sequence
from contextlib import contextmanager
from typing import Any

from ..databases.database import Execute
from ..databases.postgres import Postgres, in_dialect
from .engine import INDEXES, TABLES, explain_time_limit
from .terms import Phrase

_LOCK = 0x6D657473_0003
_CANCELLED = "57014"
_K1, _B, _LEAST_WEIGHT = 1.2, 0.75, 1e-6  # BM25 as FTS5 has it, so that both engines give the same order

# A tsvector has no positions past 16,383, and at most 256 for a word: too few for a newspaper's page. So it only
# finds the pages that have the words, and phrases are looked for in the terms. Each stands between its own spaces.
_TERMS = "id BIGINT PRIMARY KEY, lexemes tsvector NOT NULL, terms TEXT NOT NULL"


def _spell_out(phrase: Phrase) -> str:
    return f" {'  '.join(phrase.terms)}{'' if phrase.is_prefix else ' '}"


def _build_condition(phrases: Sequence[Phrase]) -> tuple[str, list[object]]:
    lexemes = (" & ".join(f"'{term}'" for term in each.terms) + (":*" if each.is_prefix else "") for each in phrases)
    longer = [_spell_out(phrase) for phrase in phrases if len(phrase.terms) > 1]
    conditions = ["t.lexemes @@ CAST(? AS tsquery)", *("strpos(t.terms, ?) > 0" for _ in longer)]
    return " AND ".join(conditions), [" & ".join(lexemes), *longer]


class SharedEngine:
    def __init__(self, database: Postgres) -> None:
        self._database = database

    def is_writable(self) -> bool:
        ((may_write,),) = self._database.read(
            "SELECT current_setting('transaction_read_only') = 'off' AND coalesce("
            "has_table_privilege(to_regclass('text_state'), 'UPDATE'), has_schema_privilege('metsgraph', 'CREATE'))"
        )
        return may_write

    def has_tables(self, execute: Execute) -> bool:
        return bool(execute("SELECT 1 FROM pg_tables WHERE schemaname = 'metsgraph' AND tablename = 'text_state'"))

    def make_tables(self, execute: Execute) -> None:
        for name, columns in {**TABLES, "text_terms": _TERMS}.items():
            execute(f"DROP TABLE IF EXISTS {name}")
            execute(f"CREATE TABLE {name} ({in_dialect(columns)})")
        for statement in INDEXES:
            execute(statement)
        execute("CREATE INDEX text_search ON text_terms USING gin (lexemes)")

    def discard(self) -> None:
        with self.writing() as execute:
            execute("DROP TABLE IF EXISTS text_state")

    @contextmanager
    def reading(self, seconds: float | None = None) -> Generator[Execute]:
        settings = (
            "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off;"
            " SET LOCAL plan_cache_mode = force_custom_plan;"
            # The planner takes every word that it has not sampled for a common one, and would read whole tables.
            " SET LOCAL enable_seqscan = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_hashjoin = off;"
            " SET LOCAL join_collapse_limit = 1;"
            f" SET LOCAL statement_timeout = {min(math.ceil((seconds or 0) * 1000), 2**31 - 1)}"
        )
        with self._database.side_transaction(settings) as execute:

            def execute_in_time(sql: str, *parameters: object) -> list[Any]:
                try:
                    return execute(sql, *parameters)
                except Exception as error:
                    if seconds and getattr(error, "sqlstate", None) == _CANCELLED:
                        raise explain_time_limit(seconds) from None
                    raise

            yield execute_in_time

    @contextmanager
    def writing(self) -> Generator[Execute]:
        settings = (
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off;"
            f" SELECT pg_advisory_xact_lock({_LOCK})"
        )
        with self._database.side_transaction(settings) as execute:
            yield execute

    def add_terms(self, execute: Execute, page: int, terms: str) -> None:
        lexemes = "array_to_tsvector(string_to_array(?, ' '))"
        distinct, spaced = " ".join(set(terms.split())), f" {terms.replace(' ', '  ')} "
        execute(f"INSERT INTO text_terms VALUES (?, {lexemes}, ?)", page, distinct, spaced)

    def remove_terms(self, execute: Execute, page: int) -> None:
        execute("DELETE FROM text_terms WHERE id = ?", page)

    def match(
        self, execute: Execute, phrases: Sequence[Phrase], among: range | None, *, ranked: bool
    ) -> tuple[str, list[object]]:
        condition, values = _build_condition(phrases)
        if among is not None:
            condition += f" AND t.id >= {among.start} AND t.id < {among.stop}"
        # OFFSET keeps the planner from starting at the pages, and testing the words of each.
        found = f"SELECT id, terms FROM text_terms AS t WHERE {condition} OFFSET 0"
        pages = f"({found}) AS t JOIN text_pages AS p ON p.id = t.id"
        if not ranked:
            return pages, values
        ((count, terms),) = execute("SELECT pages, terms FROM text_state")
        damping = f"{_K1} * (1 - {_B} + {_B} * p.length / CAST({terms / count if terms else 1} AS float8))"
        scores: list[str] = []
        for phrase in phrases:
            text = _spell_out(phrase)
            times = f"((octet_length(t.terms) - octet_length(replace(t.terms, ?, ''))) / {len(text.encode())})"
            weight = self._weigh(execute, phrase, count) if len(phrases) > 1 else 1
            scores.append(f"{weight} * {_K1 + 1} / (1 + {damping} / greatest({times}, 1))")
            values.append(text)
        return f"{pages} CROSS JOIN LATERAL (SELECT -({' + '.join(scores)}) AS score) AS m", values

    def _weigh(self, execute: Execute, phrase: Phrase, pages: int) -> float:
        condition, values = _build_condition([phrase])
        ((found,),) = execute(f"SELECT count(*) FROM text_terms AS t WHERE {condition}", *values)
        weight = math.log((pages - found + 0.5) / (found + 0.5))
        return weight if weight > 0 else _LEAST_WEIGHT
