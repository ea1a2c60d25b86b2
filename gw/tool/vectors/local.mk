spirits_SOURCES += \
	gw/tool/vectors/command.c \
	gw/tool/vectors/expectation.c gw/tool/vectors/expectation.h \
	gw/tool/vectors/table.c gw/tool/vectors/table.h
