# The parts that join the other folders' modules to each other, and need no folder of their own.
libgw_a_SOURCES += \
	gw/part/hlr.c gw/part/hlr.h \
	gw/part/mobiles.c gw/part/mobiles.h \
	gw/part/notifier.c gw/part/notifier.h \
	gw/part/scp_link.c gw/part/scp_link.h \
	gw/part/signalling.c gw/part/signalling.h \
	gw/part/watchdog.c gw/part/watchdog.h
