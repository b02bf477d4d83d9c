PG_CONFIG ?= pg_config

# These install what they need, so they must work before PGXS is there.
TASKS = demo bench test test-debian test-aarch64 valgrind fuzz statements lint format dist deb

ifneq ($(filter $(TASKS),$(MAKECMDGOALS)),)
include scripts/tasks.mk
else

MODULE_big = frtree
OBJS = $(patsubst %.c,%.o,$(wildcard src/*.c src/*/*.c))
PGFILEDESC = "frtree - compressed, write-optimised spatial index"

EXTENSION = frtree frtree_cube frtree_postgis
DATA = $(wildcard extension/*.sql)

PG_CPPFLAGS = -Isrc
# Fused multiply-adds would make the kernels differ from their portable twins.
PG_CFLAGS = -ffp-contract=off

REGRESS := $(sort $(basename $(notdir $(wildcard sql/*.sql))))
ifeq ($(wildcard $(shell $(PG_CONFIG) --sharedir)/extension/postgis.control),)
REGRESS := $(filter-out postgis%,$(REGRESS))
endif
ifeq ($(wildcard $(shell $(PG_CONFIG) --sharedir)/extension/earthdistance.control),)
REGRESS := $(filter-out cube,$(REGRESS))
endif

PGXS := $(shell $(PG_CONFIG) --pgxs)
ifeq ($(wildcard $(PGXS)),)
$(error PGXS not found: install PostgreSQL's server headers, or set PG_CONFIG)
endif
include $(PGXS)

$(OBJS) $(OBJS:.o=.bc): Makefile $(wildcard src/*.h src/*/*.h)

endif
