libgw_a_SOURCES += \
	gw/log.c gw/log.h \
	gw/text_file.c gw/text_file.h

include gw/tool/local.mk
