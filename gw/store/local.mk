libgw_a_SOURCES += \
	gw/store/batch.c gw/store/batch.h \
	gw/store/file.c gw/store/file.h \
	gw/store/records.c \
	gw/store/sqlite_store.c gw/store/sqlite_store.h \
	gw/store/writer.c gw/store/writer.h
