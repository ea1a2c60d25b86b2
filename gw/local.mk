bin_PROGRAMS += spirits-gw
spirits_gw_SOURCES = gw/main.c

libgw_a_SOURCES += \
	gw/chore.c gw/chore.h \
	gw/directory_file.c gw/directory_file.h \
	gw/gateway.c gw/gateway.h \
	gw/log.c gw/log.h \
	gw/log_targets.c gw/log_targets.h \
	gw/parts.c \
	gw/reload.c gw/reload.h \
	gw/text_file.c gw/text_file.h \
	gw/vty.c gw/vty.h \
	gw/wait.c gw/wait.h

include gw/config/local.mk
include gw/console/local.mk
include gw/http/local.mk
include gw/metrics/local.mk
include gw/part/local.mk
include gw/source/local.mk
include gw/store/local.mk
include gw/tool/local.mk
include gw/web/local.mk
