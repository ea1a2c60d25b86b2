/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/sccp/unitdata.h"

const struct value_string ss7_variant_names[] = {
	{ SS7_ITU, "itu" }, { SS7_ANSI, "ansi" }, { SS7_JAPAN, "japan" }, { SS7_CHINA, "china" }, { 0, NULL },
};
