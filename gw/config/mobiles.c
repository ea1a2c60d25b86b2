/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "gw/config/section.h"
#include "gw/directory_file.h"
#include "mapping/map/codes.h"
#include "mapping/mobility/mobility.h"

#define E164_MAX 15

static void print_complaint(__attribute__((unused)) void *priv, const char *message)
{
	fprintf(stderr, "%s\n", message);
}

/* The file may be large, and a running daemon checks its configuration at each edit: only --check reads it here. */
static bool check_directory(struct config *config)
{
	const char *path = config->mobiles.directory;
	unsigned int line = config_line_of(config, "directory");

	if (path && access(path, R_OK) != 0)
		return config_fail(config, line, "%s: %s", path, strerror(errno));
	if (path && config->only_checking && !directory_file_load(config, path, print_complaint, NULL))
		return config_fail(config, line, "the directory is of no use");
	return true;
}

static const struct config_setting mobile_settings[] = {
	SETTING_PATH("directory .FILE", mobiles.directory, "A CSV file of each mobile's MIN or IMSI, and its number"),
	SETTING_NUMBER("max-mobiles <1-100000000>", mobiles.limit, MOBILITY_DEFAULT_LIMIT,
		       "How many mobiles are remembered"),
};

const struct config_section config_mobiles_section = {
	SECTION_SETTINGS(mobile_settings),
	.check = check_directory,
};

/* Signalling addresses are international, with or without the plus. */
static bool read_e164(struct config *config, const char *words, const char *text, struct number *number)
{
	struct number written;
	const char *why = number_parse(&written, text);
	const char *digits = written.text + (written.text[0] == '+');

	if (why || strlen(digits) > E164_MAX || strpbrk(digits, "*#"))
		return config_fail(config, config_line_of(config, words),
				   "expected an international number of up to %d digits", E164_MAX);
	snprintf(number->text, sizeof(number->text), "+%.*s", E164_MAX, digits);
	return true;
}

static bool check_hlr(struct config *config)
{
	struct config_hlr *hlr = &config->hlr;
	unsigned int line = config_line_of(config, "hlr");

	if (!hlr->point_code && !hlr->global_title && !hlr->scf_address)
		return true;
	if (!config->signalling.scf)
		return config_fail(config, line,
				   "`role monitor` sends no TCAP, so it cannot set marks in an HLR: "
				   "say `role scf`, or take the `hlr` lines out");
	if (!config_has_link(&config->signalling))
		return config_fail(config, line, "the HLR can be reached only through a `source sigtran`");
	if (!hlr->point_code)
		return config_fail(config, line,
				   "`hlr point-code` is missing: the HLR's, or the STP's that translates titles");
	if (!hlr->scf_address)
		return config_fail(config, line, "`hlr scf-address` is missing: the number by which the HLR knows us");
	hlr->title.text[0] = '\0';
	return read_e164(config, "hlr scf-address", hlr->scf_address, &hlr->scf) &&
	       (!hlr->global_title || !strcmp(hlr->global_title, "subscriber") ||
		read_e164(config, "hlr global-title", hlr->global_title, &hlr->title));
}

static const struct config_setting hlr_settings[] = {
	SETTING_TEXT("hlr point-code POINT_CODE", hlr.point_code, NULL,
		     "Set marks in the HLR at, or behind, this node"),
	SETTING_TEXT("hlr global-title NUMBER", hlr.global_title, NULL, "Route on this title, or on each `subscriber`"),
	SETTING_TEXT("hlr scf-address NUMBER", hlr.scf_address, NULL, "Our gsmSCF address"),
	SETTING_NUMBER("hlr subsystem <1-255>", hlr.subsystem, MAP_SSN_HLR, "The HLR's subsystem number"),
	SETTING_NUMBER("hlr timeout <1-30>", hlr.timeout_s, 10, "Seconds to wait for each answer"),
	SETTING_FLAG("hlr interrogate", hlr.interrogate, true, "Ask whether an M-CSI is on before switching it"),
};

const struct config_section config_hlr_section = {
	.restart_for = "hlr",
	SECTION_SETTINGS(hlr_settings),
	.check = check_hlr,
};
