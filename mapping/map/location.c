/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/location.h"

#include <osmocom/core/utils.h>

#include "asn1/codec.h"
#include "mapping/map/address.h"

static bool cell_read(char cell[EVENT_CELL_SIZE], const MapCell_t *octets)
{
	return octets && map_cell_decode(cell, octets->buf, octets->size);
}

void map_vlr_cell(char cell[EVENT_CELL_SIZE], const MapAddress_t *vlr)
{
	struct number number;

	cell[0] = '\0';
	if (vlr && map_address_decode(&number, vlr->buf, vlr->size))
		osmo_strlcpy(cell, number.text + (number.text[0] == '+'), EVENT_CELL_SIZE);
}

void map_location_cell(char cell[EVENT_CELL_SIZE], const MapLocationInformation_t *location)
{
	const MapCellOrArea_t *area = location ? location->cellGlobalIdOrServiceAreaIdOrLAI : NULL;

	if (area &&
	    (cell_read(cell, area->cellGlobalIdOrServiceAreaIdFixedLength) || cell_read(cell, area->laiFixedLength)))
		return;
	map_vlr_cell(cell, location ? location->vlr_number : NULL);
}

MapAddress_t *map_address_new(const char *number)
{
	uint8_t octets[MAP_ADDRESS_MAX];
	size_t len = number ? map_address_encode(octets, number) : 0;

	return len ? asn1_new_octets(octets, len) : NULL;
}

MapImsi_t *map_imsi_new(const char *imsi)
{
	uint8_t octets[MAP_IMSI_MAX];
	size_t len = imsi ? map_imsi_encode(octets, imsi) : 0;

	return len ? asn1_new_octets(octets, len) : NULL;
}

MapLocationInformation_t *map_location_new(const char *cell, const char *vlr)
{
	MapLocationInformation_t *location = asn1_new(sizeof(*location));
	uint8_t octets[MAP_CELL_LEN];
	size_t len = cell ? map_cell_encode(octets, cell) : 0;

	location->vlr_number = map_address_new(vlr);
	if (len) {
		MapCellOrArea_t *area = ASN1_NEW(location->cellGlobalIdOrServiceAreaIdOrLAI);

		if (len == MAP_CELL_LEN)
			area->cellGlobalIdOrServiceAreaIdFixedLength = asn1_new_octets(octets, len);
		else
			area->laiFixedLength = asn1_new_octets(octets, len);
	}
	return len || location->vlr_number ? location : NULL;
}
