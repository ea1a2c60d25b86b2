libmapping_a_SOURCES += \
	mapping/inap/bcsm.c mapping/inap/bcsm.h \
	mapping/inap/call.c mapping/inap/call.h \
	mapping/inap/codec/describe.c mapping/inap/codec/describe.h \
	mapping/inap/codec/dp_specific.c mapping/inap/codec/dp_specific.h \
	mapping/inap/codec/instruction.c \
	mapping/inap/codec/octets.c mapping/inap/codec/octets.h \
	mapping/inap/codec/report_decode.c \
	mapping/inap/codec/report_encode.c \
	mapping/inap/codes.h \
	mapping/inap/dialect.c mapping/inap/dialect.h \
	mapping/inap/instruction.h \
	mapping/inap/protocols.c mapping/inap/protocols.h \
	mapping/inap/receive.c mapping/inap/receive.h \
	mapping/inap/report.h \
	mapping/inap/scf/answer.c \
	mapping/inap/scf/arming.c mapping/inap/scf/arming.h \
	mapping/inap/scf/control.c mapping/inap/scf/control.h \
	mapping/inap/scf/scf.h \
	mapping/inap/scf/timers.c
