/* Makes the gate announce itself as one from before the keeper. */
#include "../../../src/gate/c/gate.h"

void __real_format_reply(const struct reply *reply, uint32_t length, uint8_t frame[REPLY_SIZE]);

void __wrap_format_reply(const struct reply *reply, uint32_t length, uint8_t frame[REPLY_SIZE]) {
  static int replies;
  __real_format_reply(reply, length, frame);
  if (replies++ == 0) frame[2] = 0;
}
