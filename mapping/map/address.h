/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The octet strings of TS 29.002 that MAP and CAP share: AddressString, IMSI, and the cell or location area. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mapping/event.h"
#include "mapping/mobility/mobile.h"

#define MAP_ADDRESS_MAX 20
#define MAP_IMSI_MIN 3
#define MAP_IMSI_MAX 8
#define MAP_LAI_LEN 5
#define MAP_CELL_LEN 7

/* Each decoder returns false, and leaves its result empty, for octets that are not of the type. */
bool map_address_decode(struct number *number, const uint8_t *octets, size_t len);
bool map_imsi_decode(char imsi[MOBILE_ID_SIZE], const uint8_t *octets, size_t len);
/* MCC-MNC-LAC-CI from seven octets, MCC-MNC-LAC from five. */
bool map_cell_decode(char cell[EVENT_CELL_SIZE], const uint8_t *octets, size_t len);

/* Each encoder returns the length, or 0 for text that is not of the type. An address without + is "unknown". */
size_t map_address_encode(uint8_t octets[MAP_ADDRESS_MAX], const char *number);
size_t map_imsi_encode(uint8_t octets[MAP_IMSI_MAX], const char *imsi);
size_t map_cell_encode(uint8_t octets[MAP_CELL_LEN], const char *cell);
