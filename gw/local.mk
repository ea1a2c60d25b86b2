bin_PROGRAMS += spirits-gw
spirits_gw_SOURCES = gw/main.c

libgw_a_SOURCES += \
	gw/directory_file.c gw/directory_file.h \
	gw/gateway.c gw/gateway.h \
	gw/log.c gw/log.h \
	gw/parts.c \
	gw/wait.c gw/wait.h \
	gw/stderr_log.c gw/stderr_log.h \
	gw/text_file.c gw/text_file.h \
	gw/vty.h

include gw/config/local.mk
include gw/console/local.mk
include gw/http/local.mk
include gw/metrics/local.mk
include gw/part/local.mk
include gw/source/local.mk
include gw/store/local.mk
include gw/tool/local.mk
include gw/web/local.mk
