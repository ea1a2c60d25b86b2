# One make for the whole tree. Each folder lists its own files in its local.mk.

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) $(ASN1_CPPFLAGS) $(DEPS_CFLAGS)
AM_CFLAGS = -std=gnu11 -pthread $(WARN_CFLAGS) $(SANITIZE_FLAGS)
AM_LDFLAGS = -Wl,--as-needed

# In link order: each library uses only those after it, but the generated code calls back into the arena.
noinst_LIBRARIES = libgw.a libsip.a libmapping.a libtcap.a libasn1.a
LDADD = $(noinst_LIBRARIES) $(ASN1_GENERATED) libasn1.a $(DEPS_LIBS) -lm

libgw_a_SOURCES =
libsip_a_SOURCES =
libmapping_a_SOURCES =
libtcap_a_SOURCES =
libasn1_a_SOURCES =
bin_PROGRAMS =
check_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = docs

include asn1/local.mk
include tcap/local.mk
include mapping/local.mk
include sip/local.mk
include gw/local.mk
include tests/local.mk
include contrib/local.mk

print-lint-flags:
	@echo $(DEFS) -I. $(AM_CPPFLAGS) -std=gnu11

.PHONY: print-lint-flags
