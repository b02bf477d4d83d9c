# Tests of the parts that take plain memory, under ASan and UBSan with no server.

PG_CONFIG ?= pg_config
INCLUDE := $(shell $(PG_CONFIG) --includedir-server)
SRC = ../../src
OUT := ../../build/unit/$(firstword $(shell $(PG_CONFIG) | cksum))

# No -fwrapv: UBSan then finds each overflow that the code does not spell out.
COMPILE = clang -g -O1 -fno-strict-aliasing -ffp-contract=off \
	-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all \
	-fno-sanitize-coverage=trace-cmp \
	-D_GNU_SOURCE $(ASSERTIONS) -I$(SRC) -isystem $(INCLUDE)
ASSERTIONS = -DFRONTEND -DUSE_ASSERT_CHECKING
FUZZ = -artifact_prefix=$(OUT)/ -timeout=60 -len_control=0 -max_len=96 $(FUZZ_OPTIONS)
FUZZ_OPTIONS = -seed=$(or $(FRTREE_SEED),1) -runs=3000

vpath %.c $(SRC)/codec $(SRC)/packing $(SRC)/pages $(SRC)/mapping $(SRC)/shape
HEADERS = $(wildcard *.h $(SRC)/*.h $(SRC)/*/*.h)
objects = $(patsubst %,$(OUT)/%.o,$(1))
folder = $(basename $(notdir $(wildcard $(SRC)/$(1)/*.c)))
SHARED = $(call objects,generate values cut $(call folder,codec))
NODES = $(call objects,fuzz_node node_format piece)
OPEN = $(call objects,fuzz_open open_format)
SHAPES = $(call objects,figures oracle $(call folder,shape))
FUZZERS = leaf geometry node open shape

.PHONY: check fuzz

check: $(OUT)/properties $(FUZZERS:%=$(OUT)/fuzz_%)
	$(OUT)/properties
	for page in $(FUZZERS); do \
		$(OUT)/fuzz_$$page $(FUZZ) -verbosity=0 -print_funcs=0 || exit; \
		echo "ok - a damaged $$page is refused or decoded without a fault"; \
	done

fuzz: $(FUZZERS:%=fuzz-%)

fuzz-%: $(OUT)/fuzz_%
	mkdir -p $(OUT)/corpus_$*
	$< $(FUZZ) -print_final_stats=1 $(OUT)/corpus_$*

$(OUT)/properties: $(call objects,properties codec_test kernels_test packing_test pack) \
	$(OUT)/included_test.o $(OUT)/shape_test.o $(SHAPES) $(SHARED)
	$(COMPILE) $^ -lm -o $@

$(OUT)/fuzz_leaf: $(OUT)/fuzz_leaf.o $(SHARED)
$(OUT)/fuzz_geometry: $(OUT)/fuzz_geometry.o $(SHARED)
$(OUT)/fuzz_node: $(NODES) $(SHARED)
$(OUT)/fuzz_open: $(OPEN) $(SHARED)
$(OUT)/fuzz_open: LIBS = $(addprefix -L,$(shell $(PG_CONFIG) --libdir --pkglibdir)) -lpgport
$(OUT)/fuzz_shape: $(OUT)/fuzz_shape.o $(SHAPES) $(SHARED)
$(FUZZERS:%=$(OUT)/fuzz_%):
	$(COMPILE) -fsanitize=fuzzer $^ $(LIBS) -lm -o $@

# These include the server's headers.
$(NODES) $(OPEN): ASSERTIONS =

$(OUT)/%.o: %.c $(HEADERS) Makefile
	mkdir -p $(OUT)
	$(COMPILE) -c $< -o $@
