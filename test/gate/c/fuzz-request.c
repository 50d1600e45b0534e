/* A frame that is accepted is within the gate's buffers, and has no byte that was overlooked. */
#include "gate.h"
#include <arpa/inet.h>
#include <assert.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
  uint8_t frame[REQUEST_SIZE] = {0};
  struct request request;
  memcpy(frame, bytes, length < sizeof frame ? length : sizeof frame);
  if (!parse_request(frame, &request)) return 0;

  assert(request.length <= MAX_TRANSFER && request.cdb_length <= MAX_CDB);
  assert(request.direction <= OUT && request.hold <= EXCLUSIVE);
  assert((request.direction == NONE) == (request.length == 0));
  assert(request.operation == COMMAND ? request.cdb_length >= MIN_CDB : request.cdb_length == 0);

  /* What belongs to another operation is 0. */
  const uint32_t numbers[] = {htonl(request.major | request.length),
                              htonl(request.minor | request.timeout_ms)};
  uint8_t again[REQUEST_SIZE] = {VERSION, request.operation,
                                 request.is_block | request.hold | request.direction,
                                 request.cdb_length};
  memcpy(again + 4, numbers, sizeof numbers);
  memcpy(again + 12, request.cdb, request.cdb_length);
  assert(memcmp(frame, again, sizeof frame) == 0);
  return 0;
}
