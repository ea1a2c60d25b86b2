spirits_SOURCES += \
	gw/tool/decode/command.c \
	gw/tool/decode/decode.h \
	gw/tool/decode/event_table.c gw/tool/decode/event_table.h \
	gw/tool/decode/files.c \
	gw/tool/decode/filter.c gw/tool/decode/filter.h \
	gw/tool/decode/ladder.c \
	gw/tool/decode/operations.c \
	gw/tool/decode/paste.c \
	gw/tool/decode/print.h \
	gw/tool/decode/progress.c gw/tool/decode/progress.h \
	gw/tool/decode/story.c gw/tool/decode/story.h \
	gw/tool/decode/summary.c \
	gw/tool/decode/view.c gw/tool/decode/view.h
