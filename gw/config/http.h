/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `http` lines. */
#pragma once

struct config_http {
	const char *address; /* NULL: no port is opened */
	unsigned int port;
	unsigned int address_connections; /* 0: no limit, since a proxy is one address for everybody */
	const char *certificate;	  /* with `key`, the port speaks TLS */
	const char *key;
	/* The two files' contents. */
	const char *certificate_pem;
	const char *key_pem;
};

extern const struct config_section config_http_section;
