/* The frames of the protocol. Numbers are big-endian. */
#include "gate.h"
#include <string.h>

static uint32_t get32(const uint8_t *at) {
  return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
}

static void put(uint8_t *at, size_t size, uint32_t value) {
  for (; size > 0; value >>= 8) at[--size] = (uint8_t)value;
}

bool parse_request(const uint8_t frame[REQUEST_SIZE], struct request *request) {
  const uint8_t argument = frame[2], cdb_length = frame[3], *cdb = frame + 12;
  const uint32_t first = get32(frame + 4), second = get32(frame + 8);
  if (frame[0] != VERSION || cdb_length > MAX_CDB) return false;
  for (size_t i = cdb_length; i < MAX_CDB; i++)
    if (cdb[i] != 0) return false;

  switch (frame[1]) {
  case OPEN:
    *request = (struct request){OPEN, .is_block = argument, .major = first, .minor = second};
    return argument <= 1 && cdb_length == 0;
  case HOLD:
    *request = (struct request){HOLD, .hold = argument};
    return argument <= EXCLUSIVE && cdb_length == 0 && first == 0 && second == 0;
  case REFRESH_VIEW:
    *request = (struct request){.operation = REFRESH_VIEW};
    return argument == 0 && cdb_length == 0 && first == 0 && second == 0;
  case COMMAND:
    *request = (struct request){COMMAND, .direction = argument, .length = first,
                                .timeout_ms = second, .cdb_length = cdb_length};
    memcpy(request->cdb, cdb, cdb_length);
    return argument <= OUT && cdb_length >= MIN_CDB && first <= MAX_TRANSFER &&
           (argument == NONE) == (first == 0);
  default:
    return false;
  }
}

void format_reply(const struct reply *reply, uint32_t data_length, uint8_t frame[REPLY_SIZE]) {
  frame[0] = VERSION;
  frame[1] = (uint8_t)reply->result;
  frame[2] = reply->status;
  frame[3] = reply->sense_length;
  put(frame + 4, 2, reply->host_status);
  put(frame + 6, 2, reply->driver_status);
  put(frame + 8, 4, reply->value);
  put(frame + 12, 4, data_length);
}
