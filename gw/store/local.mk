libgw_a_SOURCES += \
	gw/store/batch.c gw/store/batch.h \
	gw/store/file.c gw/store/file.h \
	gw/store/mobile_records.c gw/store/mobile_records.h \
	gw/store/part.c gw/store/part.h \
	gw/store/records.c \
	gw/store/sqlite_store.c gw/store/sqlite_store.h \
	gw/store/writer.c gw/store/writer.h
