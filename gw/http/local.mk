libgw_a_SOURCES += \
	gw/http/exchange.c gw/http/exchange.h \
	gw/http/http.h \
	gw/http/routes.c \
	gw/http/server.c
