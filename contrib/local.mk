EXTRA_DIST += \
	contrib/check-bare-debian \
	contrib/check-systemd \
	contrib/completion/spirits.bash \
	contrib/debian \
	contrib/demo \
	contrib/demo-call-waiting \
	contrib/examples \
	contrib/fuzz \
	contrib/lint \
	contrib/man/make-spirits-page \
	contrib/quickstart \
	contrib/systemd/check-in-guest \
	contrib/systemd/spirits-gw.service.in

dist_man_MANS = contrib/man/spirits-gw.8 contrib/man/spirits-gw.cfg.5
nodist_man_MANS = contrib/man/spirits.1

contrib/man/spirits.1: contrib/man/make-spirits-page spirits$(EXEEXT)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(srcdir)/contrib/man/make-spirits-page ./spirits > $@.new && mv $@.new $@

systemdunitdir = $(prefix)/lib/systemd/system
nodist_systemdunit_DATA = contrib/systemd/spirits-gw.service

contrib/systemd/spirits-gw.service: contrib/systemd/spirits-gw.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && sed -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' \
		$(srcdir)/contrib/systemd/spirits-gw.service.in > $@

CLEANFILES += $(nodist_man_MANS) $(nodist_systemdunit_DATA)

monitoringdir = $(docdir)/monitoring
dist_monitoring_DATA = contrib/monitoring/alerts.yml contrib/monitoring/dashboard.json

completiondir = $(datadir)/bash-completion/completions
default_config = $(srcdir)/contrib/examples/spirits-gw.cfg
installed_config = $(DESTDIR)$(sysconfdir)/spirits-gw/spirits-gw.cfg

# The manual and the examples are installed whole. A configuration that is already there is the operator's.
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(docdir)/examples" "$(DESTDIR)$(completiondir)" "$(DESTDIR)$(sysconfdir)/spirits-gw"
	cp -R --no-preserve=mode $(srcdir)/docs/. "$(DESTDIR)$(docdir)"
	sed -i 's|](\.\./contrib/|](|g' "$(DESTDIR)$(docdir)"/*.md
	sed 's|](docs/|](|g; s|\[COPYING](COPYING)|COPYING in the source|' $(srcdir)/README.md > "$(DESTDIR)$(docdir)/README.md"
	cp -R --no-preserve=mode $(srcdir)/contrib/examples/. "$(DESTDIR)$(docdir)/examples"
	$(INSTALL_DATA) $(srcdir)/contrib/completion/spirits.bash "$(DESTDIR)$(completiondir)/spirits"
	ln -sf spirits "$(DESTDIR)$(completiondir)/spirits-gw"
	test -e "$(installed_config)" || $(INSTALL) -m 640 $(default_config) "$(installed_config)"

uninstall-local:
	cd $(srcdir)/docs && for name in * README.md examples; do rm -rf "$(DESTDIR)$(docdir)/$$name"; done
	rm -f "$(DESTDIR)$(completiondir)/spirits" "$(DESTDIR)$(completiondir)/spirits-gw"
	if cmp -s $(default_config) "$(installed_config)"; then rm -f "$(installed_config)"; fi

include contrib/benchmarks/local.mk
