MODULE_big = frtree
OBJS = $(patsubst %.c,%.o,$(wildcard src/*/*.c))
PGFILEDESC = "frtree - compressed, write-optimised spatial index"

EXTENSION = frtree frtree_postgis
DATA_built =
SCRIPTS_SQL = $(wildcard extension/*.sql)

PG_CPPFLAGS = -Isrc
# Fused multiply-adds would make the kernels differ from their portable twins.
PG_CFLAGS = -ffp-contract=off

PG_CONFIG ?= pg_config
override DATA = $(SCRIPTS_SQL)
include $(shell $(PG_CONFIG) --pgxs)

$(OBJS): $(wildcard src/*.h src/*/*.h)
