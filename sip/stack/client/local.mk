libsip_a_SOURCES += \
	sip/stack/client/client.c \
	sip/stack/client/client.h \
	sip/stack/client/invite.c \
	sip/stack/client/outgoing.c \
	sip/stack/client/pacer.c \
	sip/stack/client/pacer.h \
	sip/stack/client/route.c \
	sip/stack/client/transaction.h
