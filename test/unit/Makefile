# Tests of the parts that take plain memory, under ASan and UBSan with no server.

PG_CONFIG ?= pg_config
INCLUDE := $(shell $(PG_CONFIG) --includedir-server)
SRC = ../../src
OUT := ../../build/unit/$(firstword $(shell $(PG_CONFIG) | cksum))

# No -fwrapv: UBSan then finds each overflow that the code does not spell out.
COMPILE = clang -g -O1 -fno-strict-aliasing -ffp-contract=off \
	-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all \
	-fno-sanitize-coverage=trace-cmp \
	-D_GNU_SOURCE -DFRONTEND -DUSE_ASSERT_CHECKING -I$(SRC) -isystem $(INCLUDE)
FUZZ = $(OUT)/fuzz_leaf -artifact_prefix=$(OUT)/ -timeout=60 -len_control=0 -max_len=96
FUZZ_OPTIONS = -seed=$(or $(FRTREE_SEED),1) -runs=3000

vpath %.c $(SRC)/codec $(SRC)/packing
HEADERS = $(wildcard *.h $(SRC)/codec/*.h $(SRC)/packing/*.h)
SHARED = generate coding group leaf query kernels kernels_avx2
PROPERTIES = properties codec_test kernels_test packing_test cut pack

.PHONY: check fuzz

check: $(OUT)/properties $(OUT)/fuzz_leaf
	$(OUT)/properties
	$(FUZZ) -verbosity=0 -print_funcs=0 $(FUZZ_OPTIONS)
	@echo 'ok - damaged leaves are refused or decoded without a fault'

fuzz: $(OUT)/fuzz_leaf
	mkdir -p $(OUT)/corpus
	$(FUZZ) -print_final_stats=1 $(FUZZ_OPTIONS) \
		$(OUT)/corpus

$(OUT)/properties: $(patsubst %,$(OUT)/%.o,$(PROPERTIES) $(SHARED))
	$(COMPILE) $^ -lm -o $@

$(OUT)/fuzz_leaf: $(patsubst %,$(OUT)/%.o,fuzz_leaf $(SHARED))
	$(COMPILE) -fsanitize=fuzzer $^ -lm -o $@

$(OUT)/%.o: %.c $(HEADERS) Makefile
	mkdir -p $(OUT)
	$(COMPILE) -c $< -o $@
