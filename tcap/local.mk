libtcap_a_SOURCES += \
	tcap/log.h \
	tcap/table.c tcap/table.h

include tcap/capture/local.mk
include tcap/link/local.mk
include tcap/sccp/local.mk
