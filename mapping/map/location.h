/* SPDX-License-Identifier: GPL-3.0-or-later */
/* LocationInformation, which MAP and CAP share, as RFC 3910's Cell-ID. */
#pragma once

#include <MapImsi.h>
#include <MapLocationInformation.h>

#include "mapping/event.h"

/* The cell, else the location area, else the VLR's number in digits, else empty. `location` may be NULL. */
void map_location_cell(char cell[EVENT_CELL_SIZE], const MapLocationInformation_t *location);

/* The Cell-ID of a mobile of which only the VLR is known. */
void map_vlr_cell(char cell[EVENT_CELL_SIZE], const MapAddress_t *vlr);

/* Each builds in the arena, and gives NULL if there is nothing to say. Any argument may be NULL or empty. */
MapAddress_t *map_address_new(const char *number);
MapImsi_t *map_imsi_new(const char *imsi);
MapLocationInformation_t *map_location_new(const char *cell, const char *vlr);
