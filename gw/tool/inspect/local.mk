spirits_SOURCES += \
	gw/tool/inspect/event_json.c gw/tool/inspect/event_json.h \
	gw/tool/inspect/hex.c gw/tool/inspect/hex.h \
	gw/tool/inspect/pasted.c gw/tool/inspect/pasted.h \
	gw/tool/inspect/rows.c gw/tool/inspect/rows.h
