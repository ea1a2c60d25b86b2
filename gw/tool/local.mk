bin_PROGRAMS += spirits

spirits_SOURCES = \
	gw/tool/command.c gw/tool/command.h \
	gw/tool/commands.h \
	gw/tool/link_options.c gw/tool/link_options.h \
	gw/tool/main.c \
	gw/tool/option.c \
	gw/tool/passwd.c \
	gw/tool/replay.c \
	gw/tool/secret.c gw/tool/secret.h

include gw/tool/decode/local.mk
include gw/tool/inspect/local.mk
include gw/tool/sim/local.mk
include gw/tool/vectors/local.mk
include gw/tool/watch/local.mk
