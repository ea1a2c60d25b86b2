libgw_a_SOURCES += \
	gw/web/api.c \
	gw/web/assets.c \
	gw/web/exchange.c gw/web/exchange.h \
	gw/web/json.c gw/web/json.h \
	gw/web/session.c gw/web/session.h \
	gw/web/stream.c \
	gw/web/web.h

WEB_PAGE = gw/web/page/app.css gw/web/page/app.js gw/web/page/icon.svg gw/web/page/index.html
WEB_PAGE_BYTES = $(WEB_PAGE:=.inc)

EXTRA_DIST += $(WEB_PAGE)
BUILT_SOURCES += $(WEB_PAGE_BYTES)
CLEANFILES += $(WEB_PAGE_BYTES)

# The page is part of the program: assets.c includes each file as a list of bytes.
$(WEB_PAGE_BYTES): $(WEB_PAGE)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && od -An -v -tu1 $(srcdir)/$(@:.inc=) > $@.new && \
		sed 's/[0-9][0-9]*/&,/g' $@.new > $@ && rm $@.new

gw/web/assets.$(OBJEXT): $(WEB_PAGE_BYTES)
