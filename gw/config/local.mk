libgw_a_SOURCES += \
	gw/config/array.h \
	gw/config/core/advice.c \
	gw/config/core/config.c gw/config/config.h \
	gw/config/core/edit.c \
	gw/config/core/grammar.c \
	gw/config/core/internal.h \
	gw/config/core/quote.c \
	gw/config/core/reader.c \
	gw/config/core/save.c \
	gw/config/core/section.c gw/config/section.h \
	gw/config/core/setting.c

# The sections.
libgw_a_SOURCES += \
	gw/config/http.c gw/config/http.h \
	gw/config/icw/lists.c \
	gw/config/icw/scp_link.c \
	gw/config/icw/settings.c gw/config/icw.h \
	gw/config/mobiles.c gw/config/mobiles.h \
	gw/config/numbering.c \
	gw/config/presence.c gw/config/presence.h \
	gw/config/role.c \
	gw/config/sections.c \
	gw/config/security.c gw/config/security.h \
	gw/config/users.c \
	gw/config/signalling.h \
	gw/config/sip.c gw/config/sip.h \
	gw/config/sources.c
