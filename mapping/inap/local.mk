libmapping_a_SOURCES += \
	mapping/inap/bcsm.c mapping/inap/bcsm.h \
	mapping/inap/codec/dp_specific.c mapping/inap/codec/dp_specific.h \
	mapping/inap/codec/instruction.c \
	mapping/inap/codec/octets.c mapping/inap/codec/octets.h \
	mapping/inap/codec/report_decode.c \
	mapping/inap/codec/report_encode.c \
	mapping/inap/codes.h \
	mapping/inap/dialect.c mapping/inap/dialect.h \
	mapping/inap/instruction.h \
	mapping/inap/report.h
