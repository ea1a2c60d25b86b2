check_PROGRAMS += contrib/benchmarks/load
contrib_benchmarks_load_SOURCES = \
	contrib/benchmarks/floor.c \
	contrib/benchmarks/load.c \
	contrib/benchmarks/load.h \
	contrib/benchmarks/subscriber.c \
	contrib/benchmarks/switch.c
contrib_benchmarks_load_LDADD = $(DEPS_LIBS)

EXTRA_DIST += \
	contrib/bench \
	contrib/benchmarks/__init__.py \
	contrib/benchmarks/__main__.py \
	contrib/benchmarks/cost.py \
	contrib/benchmarks/lists.py \
	contrib/benchmarks/servers.py \
	contrib/benchmarks/stress.py
