"""Wraps a statement in all that runs with it: settings, a cursor, a plan, a writer."""

from dataclasses import dataclass, field
from random import Random

from grammar import Grammar, Probes
from layers import Layer
from spellings import Group, choose

# Each line has its chance. The tables are small, so the first lines favour the index.
SETTINGS = [
    (0.45, "enable_seqscan = off"),
    (0.7, "cpu_operator_cost = [0.05;0.5], random_page_cost = [0.1;1.1]"),
    (0.35, "enable_bitmapscan = off"),
    (0.04, "enable_[indexscan;indexonlyscan] = off"),
    (0.25, "enable_hashjoin = off, enable_mergejoin = off"),
    (0.2, "enable_[material;memoize;hashagg;sort;incremental_sort;hashjoin] = off"),
    (0.03, "enable_nestloop = off"),
    (0.15, "enable_partitionwise_join = on, enable_partitionwise_aggregate = on"),
    (0.08, "[join;from]_collapse_limit = 1"),
    (0.02, "geqo_threshold = 2"),
    (0.15, "work_mem = '64kB'"),
    (0.05, "frtree.[cache;vector;custom_plans] = off"),
    (0.0005, "jit = on, jit_above_cost = 0, jit_inline_above_cost = -1"),
]
PARALLEL = (
    "max_parallel_workers_per_gather = 2, parallel_setup_cost = 0, "
    "parallel_tuple_cost = 0, min_parallel_table_scan_size = 0, "
    "min_parallel_index_scan_size = 0, parallel_leader_participation = [on;off], "
    # A worker takes as long to start as ten statements do, so most plans get none.
    "max_parallel_workers = [0;0;0;0;0;0;0;2]"
)


@dataclass
class Trial:
    """The same steps run on either schema, in a transaction that is rolled back."""

    family: str
    layer: Layer
    storages: set[str]
    forms: set[str]
    settings: list[str]
    prepare: str = ""
    explained: str = ""
    steps: list[str] = field(default_factory=list)  # Their rows make the result.
    ordered: bool = False
    written: str = ""  # The table that is left with dead rows.
    writer: str = ""  # The concurrent change, of a table in {schema}.

    def begin(self, schema: str) -> str:
        settings = [f"search_path = {schema}, public"]
        if schema == "indexed":
            settings += self.settings
        if "secured" in self.storages and not self.written:
            settings.append("role = statements_reader")
        sql = "BEGIN; " + "".join(f"SET LOCAL {setting}; " for setting in settings)
        return sql + self.prepare

    def start_writer(self, schema: str) -> str:
        change = self.writer.format(schema=schema)
        return change and f"CALL public.start_writer('{change}'); "

    def end(self, schema: str, ran: bool) -> str:
        sql = "ROLLBACK; DEALLOCATE ALL; " if self.prepare else "ROLLBACK; "
        if self.writer and ran:
            change = self.writer.format(schema=schema)
            sql += f"BEGIN; CALL public.undo_writer('{change}'); COMMIT; "
        return sql


def random_settings(random: Random) -> list[str]:
    lines = [line for chance, line in SETTINGS if random.random() < chance]
    if random.random() < 0.07:
        lines.append(PARALLEL)
    return [s for line in lines for s in choose(random, line).split(", ")]


def add_change(trial: Trial, grammar: Grammar) -> str:
    if grammar.chance(0.5):
        sql, trial.written = grammar.change_searched()
        change = grammar.pick("k = spare, spare = k", "kind = 3 - kind")
        writer = f"UPDATE {{schema}}.{trial.written} SET {change} WHERE id % 4 = 1"
    else:
        sql, trial.written = grammar.change_jobs(), "jobs"
        writer = "UPDATE public.jobs SET kind = 3 - kind"
    if grammar.chance(0.6):
        trial.forms.add("concurrent writer")
        trial.writer = writer
    return sql


def make_generic(trial: Trial, grammar: Grammar, sql: str) -> None:
    """Runs one plan with two probes' arguments, at times inside a function."""
    trial.forms.add("generic plan")
    trial.settings.append("plan_cache_mode = force_generic_plan")
    probes, names = grammar.probes, grammar.parameters
    types = ", ".join(probes.types[name] for name in names)
    calls = [
        ", ".join(probes.literals[probe][name] for name in names)
        for probe in (grammar.probe, grammar.some_probe())[: 1 if trial.written else 2]
    ]
    trial.prepare = f"PREPARE s ({types}) AS {sql}; "
    trial.steps = [f"EXECUTE s ({call})" for call in calls]
    trial.explained = trial.steps[0]
    if not trial.written and grammar.chance(0.15):
        trial.forms.add("function")
        rows = f"SELECT q::text FROM ({sql}) q"
        body = grammar.random.choice(
            (f"sql AS $${rows}$$", f"plpgsql AS $$BEGIN RETURN QUERY {rows}; END$$")
        )
        trial.prepare += (
            f"CREATE FUNCTION pg_temp.f({types}) RETURNS SETOF text "
            f"{grammar.pick('STABLE', 'VOLATILE')} LANGUAGE {body}; "
        )
        trial.steps = [f"SELECT * FROM pg_temp.f({call})" for call in calls]


def make_cursor(trial: Trial, grammar: Grammar, sql: str) -> None:
    trial.forms.add("cursor")
    if grammar.chance(0.5):
        trial.explained = f"DECLARE c NO SCROLL CURSOR FOR {sql}"
        trial.steps = [f"{trial.explained}; FETCH 2 c", "FETCH ALL c"]
    else:
        trial.explained = f"DECLARE c SCROLL CURSOR FOR {sql}"
        again = grammar.pick("MOVE [ALL;3;LAST] c")
        if grammar.chance(0.3):
            again += "; MOVE BACKWARD 2 c"
        trial.steps = [f"{trial.explained}; {again}; MOVE ABSOLUTE 0 c; FETCH ALL c"]
        if grammar.chance(0.5):
            trial.steps.append("FETCH BACKWARD ALL c")


def make_trial(random: Random, groups: list[Group], probes: dict[str, Probes]) -> Trial:
    group = random.choices(groups, [group.weight for group in groups])[0]
    layer = random.choice(group.layers)
    prepared = random.random() < 0.15
    grammar = Grammar(random, group, layer, probes[layer.name], prepared)
    trial = Trial(
        group.family, layer, grammar.storages, grammar.forms, random_settings(random)
    )
    if grammar.spells_conditions() and not prepared and grammar.chance(0.006):
        trial.forms.add("CURRENT OF")
        trial.written, where = grammar.own_rows()
        trial.explained = (
            f"DECLARE c NO SCROLL CURSOR FOR SELECT t.id FROM {trial.written} t "
            f"WHERE {where}{grammar.pick('', ' FOR UPDATE')}"
        )
        trial.steps = [f"{trial.explained}; SELECT update_each('c', '{trial.written}')"]
        return trial

    if grammar.spells_conditions() and grammar.chance(0.07):
        sql = add_change(trial, grammar)
    else:
        query = grammar.query([])
        sql, trial.ordered = query.sql, query.ordered
    if grammar.parameters:
        make_generic(trial, grammar, sql)
    elif not trial.written and grammar.chance(0.1):
        make_cursor(trial, grammar, sql)
    elif grammar.chance(0.85):
        # This saves planning it twice, once to explain it and once to run it.
        trial.prepare = f"PREPARE s AS {sql}; "
        trial.explained, trial.steps = "EXECUTE s", ["EXECUTE s"]
    else:
        trial.explained, trial.steps = sql, [sql]
    return trial
