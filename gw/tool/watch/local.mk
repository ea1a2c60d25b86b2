spirits_SOURCES += \
	gw/tool/watch/options.c \
	gw/tool/watch/print.c \
	gw/tool/watch/reports.c \
	gw/tool/watch/request.c \
	gw/tool/watch/session.c \
	gw/tool/watch/subscriber.c \
	gw/tool/watch/watch.h
