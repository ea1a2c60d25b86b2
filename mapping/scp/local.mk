libmapping_a_SOURCES += \
	mapping/scp/client.c mapping/scp/client.h \
	mapping/scp/codes.h \
	mapping/scp/decode.c \
	mapping/scp/encode.c \
	mapping/scp/message.h \
	mapping/scp/server.c mapping/scp/server.h
