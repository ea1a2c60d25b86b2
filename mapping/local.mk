libmapping_a_SOURCES += \
	mapping/bcd.c mapping/bcd.h \
	mapping/core/core.h \
	mapping/core/describe.c \
	mapping/core/dispatch.c \
	mapping/core/follower.c \
	mapping/core/hold.c \
	mapping/core/mapper.c \
	mapping/core/operation.c \
	mapping/core/protocols.c \
	mapping/core/raise.c \
	mapping/disposition.c mapping/disposition.h \
	mapping/event.c mapping/event.h \
	mapping/log.h \
	mapping/mapper.h \
	mapping/number.c mapping/number.h \
	mapping/operation.h \
	mapping/protocol.h

include mapping/inap/local.mk
include mapping/map/local.mk
include mapping/mobility/local.mk
include mapping/scp/local.mk
include mapping/win/local.mk
