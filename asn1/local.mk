# asn1c runs once over every module, at build time. Type names share one name space, hence their prefixes.
ASN1_MODULES = \
	asn1/in-dp-specific.asn \
	asn1/in-operations.asn \
	asn1/in-scf-scf.asn \
	asn1/in-types.asn \
	asn1/map-common.asn \
	asn1/map.asn \
	asn1/tcap-ansi.asn \
	asn1/tcap-itu.asn \
	asn1/win.asn

libasn1_a_SOURCES += \
	asn1/arena.c asn1/arena.h \
	asn1/codec.c asn1/codec.h

ASN1_CPPFLAGS = -D_DEFAULT_SOURCE -isystem asn1/gen
ASN1_GENERATED = asn1/libgenerated.a
# The source as seen from the build's asn1/. Relative where it can be, since make cannot take a space in a path.
ASN1_TOP = $(if $(filter /%,$(top_srcdir)),,../)$(top_srcdir)

# The generated files' names are not known to automake, so a make of its own builds them.
$(ASN1_GENERATED): $(ASN1_MODULES) asn1/generated.mk asn1/runtime.h Makefile
	$(AM_V_GEN)$(MKDIR_P) asn1 && $(MAKE) -s -C asn1 -f $(ASN1_TOP)/asn1/generated.mk \
		top=$(ASN1_TOP) MODULES='$(ASN1_MODULES)' ASN1C='$(ASN1C)' CC='$(CC)' AR='$(AR)' \
		CFLAGS='$(CPPFLAGS) $(CFLAGS) $(SANITIZE_FLAGS) $(ASN1_SANITIZE_FLAGS)' && touch $@

BUILT_SOURCES += $(ASN1_GENERATED)
CLEANFILES += $(ASN1_GENERATED) asn1/gen.stamp
EXTRA_DIST += $(ASN1_MODULES) asn1/generated.mk asn1/runtime.h

clean-local:
	rm -rf asn1/gen asn1/gen.new
