libgw_a_SOURCES += \
	gw/log.c gw/log.h

include gw/tool/local.mk
