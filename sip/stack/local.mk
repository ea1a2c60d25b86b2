libsip_a_SOURCES += \
	sip/stack/address.c \
	sip/stack/address.h \
	sip/stack/client.h \
	sip/stack/dialog.h \
	sip/stack/loop.c \
	sip/stack/loop.h \
	sip/stack/request.h \
	sip/stack/stack.h
