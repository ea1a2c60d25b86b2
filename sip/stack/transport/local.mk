libsip_a_SOURCES += \
	sip/stack/transport/datagram.c \
	sip/stack/transport/datagram.h \
	sip/stack/transport/gate.c \
	sip/stack/transport/gate.h \
	sip/stack/transport/hosts.c \
	sip/stack/transport/hosts.h \
	sip/stack/transport/listener.c \
	sip/stack/transport/listener.h \
	sip/stack/transport/parser.c \
	sip/stack/transport/parser.h \
	sip/stack/transport/resolver.c \
	sip/stack/transport/resolver.h \
	sip/stack/transport/stream.c \
	sip/stack/transport/stream.h
