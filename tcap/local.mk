libtcap_a_SOURCES += \
	tcap/clock.c tcap/clock.h \
	tcap/codec/ansi.c \
	tcap/codec/itu.c \
	tcap/codec/itu_portion.c \
	tcap/codec/message.c \
	tcap/codec/variant.h \
	tcap/counters.c tcap/counters.h \
	tcap/dialogue.h \
	tcap/dialogue/local.c \
	tcap/dialogue/lookup.c \
	tcap/dialogue/peer.c tcap/dialogue/peer.h \
	tcap/dialogue/repeat.c tcap/dialogue/repeat.h \
	tcap/dialogue/stack.c tcap/dialogue/stack.h \
	tcap/log.h \
	tcap/message.h \
	tcap/reassembly.c tcap/reassembly.h \
	tcap/table.c tcap/table.h

include tcap/capture/local.mk
include tcap/link/local.mk
include tcap/sccp/local.mk
