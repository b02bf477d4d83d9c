"""Makes random statements around the spellings.

A statement's result must not depend on its plan. So a LIMIT follows a total order or
shows only the sort key, sums are of integers, and under a concurrent writer no target
row joins more than one other row.

Every query names its columns c0, c1 and so on, and so can be put inside another.
"""

import re
from dataclasses import dataclass
from random import Random
from typing import Callable

from layers import COLUMNS, PROBES, STORAGES, VIEWS, Layer
from spellings import Group, choose

PLACEHOLDER = re.compile(r"\{(\w+)\}")
READ = [*STORAGES, *VIEWS, "bare", "covered", "carried", "multi", *["parted"] * 3]
WRITTEN = ["churned", "churned", "patchy"]

COMPARISONS = [
    "{d} [<;<=] {r}",
    "{d} [<;<=] {r}",
    "{r} [>;>=] {d}",
    "[{d} = {r};{d} BETWEEN {r} / 2 AND {r};{d} / 1000 < {r} / 1000;2 * {d} <= {r}]",
]
FILTERS = [
    "{t}.kind [= 1;< 3;IN (0, 2);IS NULL;IS NOT NULL;<> 2]",
    "{t}.val [< 60;< 70;> 20;BETWEEN 10 AND 65]",
    "[{t}.id % 3 > 0;{t}.id < 100;{t}.name <> 'né';{t}.k IS NOT NULL]",
]
# The last ones have a side that reads both tables.
JOIN_FILTERS = [
    "{t}.kind [=;=;<=;<>;IS DISTINCT FROM] {p}.kind",
    "[{t}.val > {p}.val / 2;{t}.id <> {p}.id;{t}.id % 4 = {p}.kind]",
    "({t}.val + {p}.id) % [2;4] = [{p}.kind;{t}.kind;{p}.id % 2;1]",
    "({t}.id + {p}.val) % 4 = {p}.kind",
]


@dataclass(frozen=True)
class Probes:
    """A layer's arguments as SQL: the type of each, and its value in each probe."""

    types: dict[str, str]
    literals: list[dict[str, str]]
    srid: str


@dataclass(frozen=True)
class Outer:
    """A relation in scope, with id, kind and val, and the arguments that it gives."""

    alias: str
    arguments: dict[str, str]


@dataclass(frozen=True)
class Query:
    sql: str
    ordered: bool = False


class Grammar:
    """Makes one statement, and records what it used."""

    def __init__(
        self, random: Random, group: Group, layer: Layer, probes: Probes, prepared: bool
    ) -> None:
        self.random = random
        self.group = group
        self.layer = layer
        self.probes = probes
        self.prepared = prepared
        self.parameters: list[str] = []
        self.storages: set[str] = set()
        self.forms: set[str] = set()
        self.aliases = 0
        # The boldest plans are for statements that ask for nothing more. If each extra
        # had only its own chance, few statements would be without any.
        self.lean = self.chance(0.4)
        self.probe = self.some_probe()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def extra(self, probability: float) -> bool:
        return not self.lean and self.chance(probability)

    def pick(self, *texts: str) -> str:
        return choose(self.random, self.random.choice(texts))

    def alias(self, letter: str) -> str:
        self.aliases += 1
        return f"{letter}{self.aliases}"

    def some_probe(self) -> int:
        """The last probes are the odd ones, which find little."""
        return self.random.randrange(PROBES if self.chance(0.25) else PROBES - 4)

    def table(self, storages: list[str] = READ) -> str:
        storage = self.random.choice(storages)
        self.storages.add(storage)
        return f"{self.layer.name}_{storage}"

    # Conditions

    def argument(self, name: str, outers: list[Outer]) -> str:
        offered = [o.arguments[name] for o in outers if name in o.arguments]
        if offered and self.chance(0.9):
            return offered[0]
        if self.prepared and self.chance(0.85):
            if name not in self.parameters:
                self.parameters.append(name)
            return f"${self.parameters.index(name) + 1}"
        if self.chance(0.1):
            probes = f"{self.layer.name}_probes"
            return f"(SELECT {name} FROM {probes} WHERE id = {self.probe})"
        return self.probes.literals[self.probe][name]

    def fill(self, text: str, outers: list[Outer], **given: str) -> str:
        """A name has one value throughout the text. The outers take turns to give one,
        since a clause that joins three relations is the harder one to plan."""
        turns = self.random.sample(outers, len(outers))
        if "{z}" in text:
            # The same throws give a tile's three numbers one source, so they agree.
            state = self.random.getstate()
            for name in "zxy":
                self.random.setstate(state)
                given[name] = self.argument(name, turns)

        def value(match: re.Match[str]) -> str:
            if match[1] not in given:
                given[match[1]] = self.argument(match[1], turns)
                turns.extend(turns[:1])
                del turns[:1]
            return given[match[1]]

        return PLACEHOLDER.sub(value, text)

    def spelling(self) -> str:
        role, text = self.random.choice(self.group.lines)
        if role != "where":
            radius = "{metres}" if role == "metres" else "{radius}"
            comparison = self.random.choice(COMPARISONS)
            text = comparison.replace("{d}", f"({text})").replace("{r}", radius)
        text = choose(self.random, text)
        return self.pick(f"({text}) [= true;IS TRUE]") if self.chance(0.03) else text

    def filters(self, t: str, outers: list[Outer]) -> list[str]:
        found = []
        if self.extra(0.45):
            found.append(self.pick(*FILTERS).format(t=t))
        if outers and self.chance(0.35):
            outer = self.random.choice(outers).alias
            found.append(self.pick(*JOIN_FILTERS).format(t=t, p=outer))
        return found

    def condition(self, t: str, outers: list[Outer], spatial: str = "") -> str:
        spatial = spatial or self.fill(self.spelling(), outers, k=f"{t}.k")
        if self.extra(0.18):
            joint = self.pick("AND", "AND NOT", "OR")
            if joint == "OR":
                self.probe = self.some_probe()
            other = self.fill(self.spelling(), outers, k=f"{t}.k")
            spatial = f"({spatial} {joint} {other})"
        terms = [spatial, *self.filters(t, outers)]
        self.random.shuffle(terms)
        return " AND ".join(terms)

    # Relations

    def outer(self) -> tuple[str, Outer]:
        """A few probes, or a few rows of the layer itself."""
        p = self.alias("p")
        ids = ", ".join(
            str(self.some_probe()) for _ in range(self.random.randint(2, 4))
        )
        if any("{same}" in text for _, text in self.group.lines) and self.chance(0.2):
            self.forms.add("self-join")
            rows = f"(SELECT * FROM {self.table()} WHERE id IN ({ids})) {p}"
            return rows, Outer(p, {"same": f"{p}.k"})
        fence = self.pick("", "", " ORDER BY id", " OFFSET 0")
        rows = f"(SELECT * FROM {self.layer.name}_probes WHERE id IN ({ids}){fence})"
        return f"{rows} {p}", Outer(p, {n: f"{p}.{n}" for n in self.probes.types})

    def nullable_outer(self) -> tuple[str, Outer]:
        """Arguments from the nullable side of an outer join."""
        self.forms.add("nullable argument")
        u, f = self.alias("u"), self.alias("f")
        mended = self.chance(0.7)
        arguments = {
            name: f"coalesce({f}.{name}, {literal})" if mended else f"{f}.{name}"
            for name, literal in self.probes.literals[self.some_probe()].items()
        }
        probe = f"(SELECT * FROM {self.layer.name}_probes WHERE id = 1)"
        rows = f"pair {u} LEFT JOIN {probe} {f} ON {f}.id = {u}.id"
        return rows, Outer(f, arguments)

    def searched(
        self, t: str, outers: list[Outer], lateral: bool = True
    ) -> tuple[str, str]:
        """The indexed relation and its condition."""
        if not self.extra(0.33):
            return f"{self.table()} {t}", self.condition(t, outers)

        # A subquery, whose output may hold an argument of the condition above it.
        spelling = self.spelling()
        name = self.random.choice(PLACEHOLDER.findall(spelling))
        visible = outers if lateral else []
        arms = []
        for _ in range(self.random.choice((1, 2, 2))):
            a = self.alias("a")
            carried = "0" if name == "k" else self.argument(name, visible)
            where = self.pick("", "", "", " WHERE " + self.pick(*FILTERS).format(t=a))
            arms.append(
                f"SELECT {COLUMNS}, {carried} AS carried FROM {self.table()} {a}{where}"
            )
        self.forms.add("UNION ALL below" if len(arms) > 1 else "subquery")
        given = {name: f"{t}.carried", "k": f"{t}.k"}
        return (
            f"{'LATERAL ' if visible else ''}({' UNION ALL '.join(arms)}) {t}",
            self.condition(t, outers, self.fill(spelling, outers, **given)),
        )

    def found(self, t: str, outers: list[Outer], outer_joins: float = 0.2) -> str:
        """FROM and WHERE for a search, at times with further tables."""
        if self.chance(outer_joins if outers else 0.05):
            rows, nullable = self.nullable_outer()
            relation, condition = self.searched(t, [*outers, nullable])
            return f"FROM {rows}, {relation} WHERE {condition}"
        relation, condition = self.searched(t, outers)
        return f"FROM {relation}{self.third_table(t)} WHERE {condition}"

    def third_table(self, t: str) -> str:
        if not self.extra(0.15):
            return ""
        self.forms.add("third table")
        j = self.alias("j")
        return self.pick(f" [;LEFT ]JOIN jobs {j} ON {j}.[id;kind] = {t}.kind")

    # Queries

    def select(self, t: str, outer: str, body: str) -> Query:
        """What is made of the rows of t, which may be joined to those of "outer"."""
        keys = [f"{outer}.{self.pick('id', 'id', 'kind')}"] if outer else []
        form = self.pick(
            *("rows",) * 5, *("count",) * 3, "aggregate", "group", "[sets;window;page]"
        )
        if self.lean and self.chance(0.4):
            form = "count"
        self.forms.add(form)
        tail = ""
        if form == "rows":
            names = self.pick("id", "id", "id k", "id name k", "kind", "val id", "name")
            columns = keys + [f"{t}.{name}" for name in names.split()]
            if self.chance(0.04):
                columns.append(f"{t}::text")
            elif "k" not in names.split() and self.chance(0.1):
                tail = f" GROUP BY {', '.join(columns)}"
        elif form == "window":
            frame = self.pick(f"PARTITION BY {t}.kind", f"ORDER BY {t}.val", "")
            call = self.pick("count(*)", f"sum({t}.id)", "rank()")
            columns = [*keys, f"{t}.id", f"{call} OVER ({frame})"]
        elif form == "page":
            columns = [f"{t}.{self.pick('id', 'val')}", *keys]
            order = ", ".join(c + self.pick("", " DESC") for c in columns)
            tail = f" ORDER BY {order} LIMIT {self.pick('[1;5;20][;; OFFSET 2]')}"
        else:
            if form in ("group", "sets"):
                keys.append(f"{t}.kind")
            elif self.chance(0.4):
                keys = []
            calls = ["count(*)", "count(*)", f"count({t}.[id;val;kind;k])"]
            if form != "count":
                calls += [f"[sum;min;max]({t}.[id;val])", f"count(DISTINCT {t}.kind)"]
                calls += [f"count(*) FILTER (WHERE {t}.val < 50)", f"sum({t}.id)"]
            columns = keys + [self.pick(*calls) for _ in range(1 + self.chance(0.2))]
            if keys:
                grouping = ", ".join(keys)
                if form == "sets" or self.chance(0.08):
                    grouping = self.pick(
                        f"[ROLLUP;CUBE] ({grouping})", f"GROUPING SETS ({grouping}, ())"
                    )
                tail = f" GROUP BY {grouping}"
            if self.chance(0.08):
                tail += " HAVING count(*) > 1"
        named = ", ".join(f"{column} AS c{n}" for n, column in enumerate(columns))
        return Query(f"SELECT {named} {body}{tail}", form == "page")

    def nearest(self, outers: list[Outer]) -> Query:
        self.forms.add("nearest")
        t = self.alias("t")
        text = self.random.choice(self.group.lines)[1]
        distance = self.fill(choose(self.random, text), outers, k=f"{t}.k")
        if self.chance(0.3):
            body = self.found(t, outers)
        else:
            where = " AND ".join(self.filters(t, outers)) or "true"
            body = f"FROM {self.table()} {t} WHERE {where}"
        limit = self.pick("LIMIT [1;3;10;10;500][;;; OFFSET 4]")
        if self.chance(0.5):
            return Query(f"SELECT {distance} AS c0 {body} ORDER BY 1 {limit}", True)
        order = self.pick(f"{t}.id[; DESC]")
        return Query(
            f"SELECT {t}.id AS c0 {body} ORDER BY {distance}, {order} {limit}", True
        )

    def whole(self, outers: list[Outer]) -> Query:
        self.forms.add("spelled whole")
        sql = self.fill(
            choose(self.random, self.random.choice(self.group.lines)[1]),
            outers,
            k="t.k",
            table=self.table(),
            srid=self.probes.srid,
            filter=" AND ".join(self.filters("t", outers)) or "true",
        )
        return Query(sql)

    def search(self, outers: list[Outer]) -> Query:
        role = self.group.lines[0][0]
        if role == "query":
            return self.whole(outers)
        if role != "where" and self.chance(0.35):
            return self.nearest(outers)
        t = self.alias("t")
        return self.select(t, "", self.found(t, outers))

    def scalar(self, outers: list[Outer]) -> str:
        """A subquery of one integer."""
        if self.chance(0.3):
            query = self.search(outers).sql
            return f"(SELECT sum(hashtext(q::text) % 1000) FROM ({query}) q)"
        t = self.alias("t")
        call = self.pick("count(*)", f"[count;sum;min]({t}.id)")
        return f"(SELECT {call} {self.found(t, outers)})"

    def join(self, outers: list[Outer]) -> Query:
        t = self.alias("t")
        kind = self.pick("INNER", "INNER", "INNER", "LEFT", "LEFT", "[RIGHT;FULL;anti]")
        self.forms.add(f"{kind.lower()} join")
        rows, p = self.nullable_outer() if self.chance(0.1) else self.outer()
        if kind == "FULL":
            # The server needs an equality here, so the search is a level down.
            q = self.search(outers).sql
            return Query(
                f"SELECT {p.alias}.id AS c0, q::text AS c1 FROM {rows} "
                f"FULL JOIN ({q}) q ON hashtext(q::text) % 8 = {p.alias}.id"
            )
        relation, condition = self.searched(t, [*outers, p], kind != "RIGHT")
        if kind == "RIGHT":
            sides = [relation, f"({rows})" if rows.startswith("pair") else rows]
            left, right = sides if self.chance(0.8) else sides[::-1]
            body = f"FROM {left} RIGHT JOIN {right} ON {condition}"
        elif kind == "anti":
            body = f"FROM {rows} LEFT JOIN {relation} ON {condition}"
            body += f" WHERE {t}.id IS NULL"
        else:
            body = f"FROM {rows} {kind} JOIN {relation} ON {condition}"
            body += self.third_table(t)
        return self.select(t, p.alias, body)

    def semi_join(self, outers: list[Outer]) -> Query:
        self.forms.add("EXISTS or IN")
        t = self.alias("t")
        rows, p = self.outer()
        if self.chance(0.15):
            condition = self.condition(t, [*outers, p])
            test = f"EXISTS (SELECT FROM {rows} WHERE {condition})"
            return self.select(t, "", f"FROM {self.table()} {t} WHERE {test}")
        test = self.pick(
            "[;;NOT ]EXISTS (SELECT",
            "[;;NOT ]EXISTS (SELECT",
            f"{p.alias}.kind [IN;NOT IN;< ANY;<= ALL] (SELECT {t}.val % 7",
        )
        test += f" {self.found(t, [*outers, p], outer_joins=0.5)})"
        if self.chance(0.15):
            return Query(f"SELECT {p.alias}.id AS c0, {test} AS c1 FROM {rows}")
        column = self.pick(f"{p.alias}.id", f"{p.alias}.id", "count(*)")
        return Query(f"SELECT {column} AS c0 FROM {rows} WHERE {test}")

    def correlated(self, outers: list[Outer]) -> Query:
        self.forms.add("scalar subquery")
        rows, p = self.outer()
        value = self.scalar([*outers, p])
        return Query(f"SELECT {p.alias}.id AS c0, {value} AS c1 FROM {rows}")

    def lateral(self, outers: list[Outer]) -> Query:
        self.forms.add("LATERAL")
        rows, p = self.outer()
        nested = not outers and self.spells_conditions() and self.chance(0.15)
        inner = self.query([p]) if nested else self.search([*outers, p])
        column = self.pick("q.c0", "q::text")
        return Query(
            f"SELECT {p.alias}.id AS c0, {column} AS c1 FROM {rows} "
            f"{self.pick('', 'LEFT ')}JOIN LATERAL ({inner.sql}) q ON true"
        )

    def set_operation(self, outers: list[Outer]) -> Query:
        self.forms.add("set operation")
        arms = (
            f"SELECT q::text AS c0 FROM ({self.search(outers).sql}) q" for _ in "ab"
        )
        return Query(self.pick(" UNION ALL ", " [UNION;EXCEPT ALL] ").join(arms))

    def common_table(self, outers: list[Outer]) -> Query:
        self.forms.add("CTE")
        w, t = self.alias("w"), self.alias("t")
        kept = self.pick("", "MATERIALIZED ", "NOT MATERIALIZED ")
        if self.chance(0.5):
            return Query(
                f"WITH {w} AS {kept}({self.search(outers).sql}) "
                + self.pick(f"SELECT *[;, (SELECT count(*) FROM {w}) AS n] FROM {w}")
            )
        if self.chance(0.5):
            body = f"FROM {w} {t} WHERE {self.condition(t, outers)}"
            return Query(
                f"WITH {w} AS NOT MATERIALIZED (TABLE {self.table()}) "
                + self.select(t, "", body).sql
            )
        # Each step searches with the next probe.
        p = Outer("p", {name: f"p.{name}" for name in self.probes.types})
        return Query(
            f"WITH RECURSIVE {w} (c0, c1) AS (SELECT 0, 0::int8 UNION ALL "
            f"SELECT p.id, {self.scalar([p])}::int8 FROM {w} "
            f"JOIN {self.layer.name}_probes p ON p.id = c0 + 1 WHERE c0 < 3) TABLE {w}"
        )

    def spells_conditions(self) -> bool:
        return self.group.lines[0][0] != "query"

    def query(self, outers: list[Outer]) -> Query:
        forms: dict[Callable[[list[Outer]], Query], int] = {
            self.search: 7,
            self.lateral: 3,
            self.set_operation: 1,
        }
        if self.spells_conditions():
            forms |= {
                self.join: 8,
                self.semi_join: 4,
                self.correlated: 2,
                self.common_table: 2,
            }
        return self.random.choices(list(forms), list(forms.values()))[0](outers)

    # Statements that change or lock rows

    def own_rows(self) -> tuple[str, str]:
        """A table t that may be written, and a condition that joins it to nothing."""
        return self.table(WRITTEN), self.condition("t", [])

    def change_searched(self) -> tuple[str, str]:
        """A statement that changes or locks the rows that it finds, and their table."""
        table = self.table(WRITTEN)
        joined = ""
        if self.chance(0.5):
            p = Outer("p", {name: f"p.{name}" for name in self.probes.types})
            joined = f"{self.layer.name}_probes p"
            where = f"p.id = {self.some_probe()} AND {self.condition('t', [p])}"
        else:
            where = self.condition("t", [])
        form = self.pick("UPDATE", "UPDATE", "DELETE", "SELECT")
        self.forms.add("FOR UPDATE" if form == "SELECT" else form)
        if form == "SELECT":
            lock = self.pick("UPDATE", "SHARE", "NO KEY UPDATE")
            tables = f"{table} t{joined and ', ' + joined}"
            return f"SELECT t.id FROM {tables} WHERE {where} FOR {lock} OF t", table
        if form == "DELETE":
            head = f"DELETE FROM {table} t{joined and ' USING ' + joined}"
        else:
            change = self.pick("val = t.val + 1", "k = t.spare")
            head = f"UPDATE {table} t SET {change}{joined and ' FROM ' + joined}"
        return f"{head} WHERE {where} RETURNING t.id, t.kind, t.val", table

    def change_jobs(self) -> str:
        """A statement that searches on behalf of the rows that it changes or locks."""
        rows, p = self.outer()
        outers = [p, Outer("j", {}), Outer("j", {})]
        own = f"j.id = {p.alias}.id"
        form = self.pick("UPDATE", "FOR UPDATE", "FOR UPDATE", "INSERT")
        self.forms.add(form)
        t = self.alias("t")
        call = self.pick("count(*)", f"sum({t}.id)")
        value = f"(SELECT {call} {self.found(t, outers)}"
        value += self.pick(")", f" AND {t}.kind = j.kind)")
        if form == "INSERT":
            return (
                f"INSERT INTO jobs SELECT DISTINCT j.id, 0, {value} "
                f"FROM {rows}, jobs j WHERE {own} "
                "ON CONFLICT (id) DO UPDATE SET val = excluded.val RETURNING id, val"
            )
        if form == "UPDATE":
            return (
                f"UPDATE jobs j SET val = {value} FROM {rows} WHERE {own} RETURNING j.*"
            )
        if self.chance(0.3):
            return (
                f"SELECT j.*, {value} FROM {rows}, jobs j "
                f"WHERE {own} FOR UPDATE OF j"
            )
        return (
            f"SELECT q.* FROM {rows}, LATERAL (SELECT j.*, {value} FROM jobs j "
            f"WHERE {own}{self.pick('', ' LIMIT 1')} FOR UPDATE) q"
        )
