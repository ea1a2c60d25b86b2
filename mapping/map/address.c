/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <osmocom/gsm/gsm23003.h>

#include "mapping/bcd.h"

#define DIGITS "0123456789"
#define NATURE_MASK 0x70
#define NATURE_INTERNATIONAL 0x10
#define PLAN_E164 0x81 /* with the bit that says no extension follows */

static size_t tbcd_encode(uint8_t *octets, size_t size, const char *text)
{
	size_t count = strlen(text);

	return count <= 2 * size && strspn(text, BCD_TBCD) == count ? bcd_encode(octets, text, BCD_TBCD, BCD_FILLER)
								    : 0;
}

bool map_address_decode(struct number *number, const uint8_t *octets, size_t len)
{
	bool international;

	number->text[0] = '\0';
	if (len < 1 || len > MAP_ADDRESS_MAX)
		return false;
	international = (octets[0] & NATURE_MASK) == NATURE_INTERNATIONAL;
	if (bcd_decode(number->text + international, octets + 1, 2 * (len - 1), BCD_TBCD) && international)
		number->text[0] = '+';
	return true;
}

size_t map_address_encode(uint8_t octets[MAP_ADDRESS_MAX], const char *number)
{
	bool international = number[0] == '+';
	size_t len = tbcd_encode(octets + 1, MAP_ADDRESS_MAX - 1, number + international);

	octets[0] = PLAN_E164 | (international ? NATURE_INTERNATIONAL : 0);
	return len ? 1 + len : 0;
}

bool map_imsi_decode(char imsi[MOBILE_ID_SIZE], const uint8_t *octets, size_t len)
{
	char digits[2 * MAP_IMSI_MAX + 1];
	size_t count = len >= MAP_IMSI_MIN && len <= MAP_IMSI_MAX ? bcd_decode(digits, octets, 2 * len, BCD_TBCD) : 0;
	bool valid = count && count < MOBILE_ID_SIZE && strspn(digits, DIGITS) == count;

	osmo_strlcpy(imsi, valid ? digits : "", MOBILE_ID_SIZE);
	return valid;
}

size_t map_imsi_encode(uint8_t octets[MAP_IMSI_MAX], const char *imsi)
{
	return osmo_imsi_str_valid(imsi) ? tbcd_encode(octets, MAP_IMSI_MAX, imsi) : 0;
}

bool map_cell_decode(char cell[EVENT_CELL_SIZE], const uint8_t *octets, size_t len)
{
	struct osmo_plmn_id plmn;
	int used;

	cell[0] = '\0';
	if (len != MAP_LAI_LEN && len != MAP_CELL_LEN)
		return false;
	for (size_t i = 0; i < 3; i++) /* only the third digit of the MNC may be a filler */
		if ((octets[i] & 0xf) > 9 || (octets[i] >> 4 > 9 && (i != 1 || octets[i] >> 4 != BCD_FILLER)))
			return false;
	osmo_plmn_from_bcd(octets, &plmn);
	used = snprintf(cell, EVENT_CELL_SIZE, "%03u-%0*u-%u", plmn.mcc, plmn.mnc_3_digits ? 3 : 2, plmn.mnc,
			osmo_load16be(octets + 3));
	if (len == MAP_CELL_LEN)
		snprintf(cell + used, EVENT_CELL_SIZE - used, "-%u", osmo_load16be(octets + MAP_LAI_LEN));
	return true;
}

size_t map_cell_encode(uint8_t octets[MAP_CELL_LEN], const char *cell)
{
	char mcc[4], mnc[4], area[2][6];
	struct osmo_plmn_id plmn;
	int parts = sscanf(cell, "%3[0-9]-%3[0-9]-%5[0-9]-%5[0-9]", mcc, mnc, area[0], area[1]);

	if (parts < 3 || osmo_mcc_from_str(mcc, &plmn.mcc) || osmo_mnc_from_str(mnc, &plmn.mnc, &plmn.mnc_3_digits))
		return 0;
	osmo_plmn_to_bcd(octets, &plmn);
	for (int i = 0; i < parts - 2; i++) {
		unsigned long value = strtoul(area[i], NULL, 10);

		if (value > UINT16_MAX)
			return 0;
		osmo_store16be(value, octets + 3 + 2 * i);
	}
	return parts == 3 ? MAP_LAI_LEN : MAP_CELL_LEN;
}
