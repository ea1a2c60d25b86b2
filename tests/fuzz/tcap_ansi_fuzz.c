/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One message of ANSI TCAP (T1.114). */
#include "tests/fuzz/tcap_rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_tcap(TCAP_ANSI, data, size);
}
