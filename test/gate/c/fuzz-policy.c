/* Any text gives either no rules, or rules that the matcher can use without leaving its buffers. */
#include "gate.h"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void check_pattern(const struct pattern *pattern) {
  assert(pattern->value.length == pattern->mask.length && pattern->range_count <= MAX_RANGES);
  for (size_t i = 0; i < pattern->range_count; i++) {
    const struct range *range = &pattern->ranges[i];
    assert(range->width >= 1 && range->width <= 64 && range->min <= range->max);
    assert(range->offset + range->width <= pattern->value.length * 8);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *text, size_t length) {
  static struct policy policy;
  static struct identity identity;
  const size_t bad_line = parse_policy((const char *)text, length, &policy);
  assert(bad_line ? policy.count == 0 : text[length - 1] == '\n');

  /* The text doubles as the pages of a unit that talks nonsense. */
  identity.standard.length = length < MAX_PAGE ? length : MAX_PAGE;
  memcpy(identity.standard.at, text, identity.standard.length);
  identity.serial = identity.designators = identity.standard;

  for (struct rule *rule = policy.rules; rule < policy.rules + policy.count; rule++) {
    assert(strnlen(rule->tool, sizeof rule->tool) < sizeof rule->tool);
    assert(rule->cdb.value.length >= MIN_CDB && rule->cdb.value.length <= MAX_CDB);
    check_pattern(&rule->cdb);
    check_pattern(&rule->data);

    struct request request = {COMMAND, .direction = rule->direction,
                              .length = (uint32_t)rule->data.value.length,
                              .cdb_length = (uint8_t)rule->cdb.value.length};
    memcpy(request.cdb, rule->cdb.value.at, request.cdb_length);
    uint8_t *data = memcpy(malloc(request.length), rule->data.value.at, request.length);
    const bool is_plain = rule->cdb.range_count + rule->data.range_count == 0;
    assert(matches_command(rule, &request, data) || !is_plain || request.length > rule->max);
    free(data);

    rule->has_type = rule->has_removable = rule->vendor.present = rule->product.present = false;
    matches_unit(rule, &identity);
  }
  return 0;
}
