libgw_a_SOURCES += \
	gw/console/call_waiting.c \
	gw/console/command.c gw/console/command.h \
	gw/console/console.c gw/console/console.h \
	gw/console/show_counters.c \
	gw/console/show_signalling.c \
	gw/console/show_subscriptions.c \
	gw/console/telnet.c gw/console/telnet.h \
	gw/console/trace.c gw/console/trace.h
