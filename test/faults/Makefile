MODULES = frtree_faults frtree_neighbour
PG_CPPFLAGS = -I../../src

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
