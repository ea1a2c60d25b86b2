/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One message of ITU TCAP (Q.773). */
#include "tests/fuzz/tcap_rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_tcap(TCAP_ITU, data, size);
}
