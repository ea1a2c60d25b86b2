# Runs asn1c and compiles what it writes. local.mk calls this in the build's asn1/ folder.

modules = $(addprefix $(top)/,$(MODULES))
objects = $(patsubst %.c,%.o,$(wildcard gen/*.c))

all: gen.stamp
	$(MAKE) -f $(firstword $(MAKEFILE_LIST)) libgenerated.a

# Only files that changed are replaced, so that editing one module does not rebuild the tree.
gen.stamp: $(modules) $(top)/asn1/local.mk
	rm -rf gen.new && mkdir -p gen.new gen && cp $(modules) gen.new
	cd gen.new && { $(ASN1C) -fcompound-names $(notdir $(modules)) >log 2>&1 || { grep -v '^Co[mp]' log; exit 1; }; }
	rm -f gen.new/converter-sample.c
	for old in gen/*.[ch]; do [ -e "gen.new/$${old#gen/}" ] || rm -f "$$old" "$${old%.?}.o" "$${old%.?}.d"; done
	cd gen.new && cp -n --no-preserve=all *.[ch] ../gen && for new in $$(diff -q . ../gen | sed -n 's|^Files \./\([^ ]*\) .*|\1|p'); do cp "$$new" ../gen; done
	rm -rf gen.new && touch $@

libgenerated.a: $(objects) gen.stamp
	rm -f $@ && $(AR) rcs $@ $(objects)

gen/%.o: gen/%.c
	$(CC) $(CFLAGS) -w -D_DEFAULT_SOURCE -MMD -MP -Igen -I$(top) -include asn1/runtime.h -c -o $@ $<

-include $(objects:.o=.d)

.PHONY: all
