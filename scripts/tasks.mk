# The targets that PGXS does not provide.  docs/testing.md describes them.

ifneq ($(filter-out $(TASKS),$(MAKECMDGOALS)),)
$(error Run `make $(filter $(TASKS),$(MAKECMDGOALS))` apart from the other targets)
endif

export PG_CONFIG
FUZZ_SECONDS = 900

.PHONY: $(TASKS)
.SILENT:
.NOTPARALLEL:

demo:
	scripts/require server bench
	bench/demo $(if $(DATA),--data "$(DATA)")

bench:
	scripts/require server bench postgis
	bench/run $(OPTIONS) $(if $(DATA),--data $(DATA)) \
		$(if $(TABLESPACE),--tablespace "$(TABLESPACE)")
	bench/report

test:
	scripts/require server test postgis bench deb
	test/run $(SUITES)

valgrind:
	scripts/require server valgrind postgis
	test/run valgrind

fuzz:
	scripts/require server test
	$(MAKE) -j2 -sC test/unit fuzz FUZZ_OPTIONS=-max_total_time=$(FUZZ_SECONDS)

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
