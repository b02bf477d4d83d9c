# The targets that PGXS does not provide.  docs/testing.md describes them.

ifneq ($(filter-out $(TASKS),$(MAKECMDGOALS)),)
$(error Run `make $(filter $(TASKS),$(MAKECMDGOALS))` apart from the other targets)
endif

export PG_CONFIG
FUZZ_SECONDS = 900
COUNT = 50000
SEED = 1
RELEASE = trixie

.PHONY: $(TASKS)
.SILENT:
.NOTPARALLEL:

demo:
	scripts/require server bench postgis
	bench/demo $(if $(DATA),--data "$(DATA)")

bench:
	scripts/require server bench postgis
	bench/run $(OPTIONS) $(if $(DATA),--data $(DATA)) \
		$(if $(TABLESPACE),--tablespace "$(TABLESPACE)")
	bench/report

test:
	scripts/require server test postgis loaders django bench deb
	test/run $(SUITES)

test-debian:
	scripts/require debian
	$(if $(ROOTS),FRTREE_ROOTS="$(ROOTS)") \
		scripts/debian "$(RELEASE)" make test SUITES="$(SUITES)"

test-aarch64:
	scripts/require server aarch64
	test/run aarch64

valgrind:
	scripts/require server valgrind postgis
	test/run valgrind

fuzz:
	scripts/require server test
	$(MAKE) -j2 -sC test/unit fuzz FUZZ_OPTIONS=-max_total_time=$(FUZZ_SECONDS)

statements:
	scripts/require server bench postgis
	scripts/sandbox scripts/cluster -c fsync=off -c autovacuum=off \
		test/statements/compare --count $(COUNT) --seed $(SEED) $(OPTIONS)

lint:
	scripts/require server lint
	scripts/lint

format:
	scripts/require lint
	scripts/lint --format

dist:
	packaging/archive

deb:
	scripts/require server deb
	packaging/deb
