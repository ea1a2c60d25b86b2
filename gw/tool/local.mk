bin_PROGRAMS += spirits

spirits_SOURCES = \
	gw/tool/command.c gw/tool/command.h \
	gw/tool/commands.h \
	gw/tool/main.c \
	gw/tool/passwd.c \
	gw/tool/secret.c gw/tool/secret.h \
	gw/tool/option.c
