libmapping_a_SOURCES += \
	mapping/win/answer.c \
	mapping/win/call.c \
	mapping/win/codec/digits.c mapping/win/codec/digits.h \
	mapping/win/codec/format.c mapping/win/codec/format.h \
	mapping/win/codec/layout.c \
	mapping/win/codec/operation.c mapping/win/codec/operation.h \
	mapping/win/codec/parameter.c mapping/win/codec/parameter.h \
	mapping/win/codec/trigger.c mapping/win/codec/trigger.h \
	mapping/win/codec/values.h mapping/win/codec/values_decode.c mapping/win/codec/values_encode.c \
	mapping/win/internal.h \
	mapping/win/join.c \
	mapping/win/leg.c mapping/win/leg.h \
	mapping/win/profile.c \
	mapping/win/query.c \
	mapping/win/registration.c \
	mapping/win/request.c \
	mapping/win/win.c mapping/win/win.h
