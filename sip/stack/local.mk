libsip_a_SOURCES += \
	sip/stack/address.c \
	sip/stack/address.h \
	sip/stack/answer.c \
	sip/stack/dialog.c \
	sip/stack/dialog.h \
	sip/stack/flow_record.c \
	sip/stack/flow_record.h \
	sip/stack/header.c \
	sip/stack/header.h \
	sip/stack/internal.h \
	sip/stack/loop.c \
	sip/stack/loop.h \
	sip/stack/request.c \
	sip/stack/request.h \
	sip/stack/stack.c \
	sip/stack/stack.h \
	sip/stack/url.c \
	sip/stack/url.h

include sip/stack/client/local.mk
include sip/stack/transport/local.mk
