# A unit test is one file, tests/FOLDER/NAME_test.c, listed in check_PROGRAMS. tests/run finds and runs them all.
LDADD += $(CMOCKA_LIBS)

EXTRA_DIST += \
	tests/conftest.py \
	tests/e2e \
	tests/pytest.ini \
	tests/run \
	tests/store \
	tests/test_units.py \
	tests/unit.h \
	tests/vectors

test-programs: $(BUILT_SOURCES)
	$(MAKE) $(AM_MAKEFLAGS) $(check_PROGRAMS)

.PHONY: test-programs

check-local:
	SPIRITS_BUILD='$(abs_top_builddir)' $(top_srcdir)/tests/run

include tests/fuzz/local.mk
include tests/gw/local.mk
include tests/mapping/local.mk
include tests/sip/local.mk
include tests/tcap/local.mk
