# A fuzz target is one file, tests/fuzz/NAME_fuzz.c, that includes fuzz.h, with inputs in corpus/NAME/.
EXTRA_DIST += tests/fuzz/corpus tests/fuzz/fuzz.h tests/fuzz/test_corpus.py

# For contrib/fuzz: the daemon and the tool have their own main(), so only the one target is linked with libFuzzer.
fuzz-target: $(BUILT_SOURCES)
	$(MAKE) $(AM_MAKEFLAGS) LDFLAGS='$(LDFLAGS) -fsanitize=fuzzer' $(FUZZ_TARGET)

.PHONY: fuzz-target

check_PROGRAMS += tests/fuzz/capture_fuzz
check_PROGRAMS += tests/fuzz/sccp_fuzz
check_PROGRAMS += tests/fuzz/scp_link_fuzz
check_PROGRAMS += tests/fuzz/subscribe_fuzz
tests_fuzz_subscribe_fuzz_SOURCES = tests/fuzz/subscribe_fuzz.c tests/sip/rig.c
check_PROGRAMS += tests/fuzz/presence_fuzz
tests_fuzz_presence_fuzz_SOURCES = tests/fuzz/presence_fuzz.c tests/sip/rig.c
check_PROGRAMS += tests/fuzz/smime_fuzz
check_PROGRAMS += tests/fuzz/mapping_fuzz tests/fuzz/scf_fuzz tests/fuzz/tcap_ansi_fuzz tests/fuzz/tcap_itu_fuzz
EXTRA_DIST += tests/fuzz/mapping_rig.h tests/fuzz/tcap_rig.h
