/* Puts questions to the gate's parsers and matcher, with no privilege and no device.
   A question is a letter and its fields, each with its length first. An answer is one line. */
#include "gate.h"
#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static struct policy policy, kept;

static size_t read_field(void *at, size_t room) {
  uint32_t length;
  assert(fread(&length, sizeof length, 1, stdin) == 1 && length <= room);
  assert(fread(at, 1, length, stdin) == length);
  return length;
}

/* Of just the right size, so that ASan sees a read past the end. */
static void *new_field(size_t *size) {
  uint32_t length;
  assert(fread(&length, sizeof length, 1, stdin) == 1);
  void *at = malloc(*size = length);
  assert(at && fread(at, 1, length, stdin) == length);
  return at;
}

static void print_bytes(const char *key, const struct bytes *bytes) {
  if (bytes->present) fputs(key, stdout);
  for (size_t i = 0; i < bytes->length; i++) printf("%02x", bytes->at[i]);
}

static void print_pattern(const char *key, const struct pattern *pattern) {
  print_bytes(key, &pattern->value);
  print_bytes("/", &pattern->mask);
  for (const struct range *at = pattern->ranges; at < pattern->ranges + pattern->range_count; at++)
    printf(" range=%" PRIu64 ":%" PRIu64 ":%" PRIu64 ":%" PRIu64, at->offset, at->width, at->min,
           at->max);
}

static void print_rule(const struct rule *rule) {
  static const char *effects[] = {[QUERY] = "query", [MAINTENANCE] = "maintenance",
                                  [CONTROL] = "control", [DESTRUCTIVE] = "destructive"};
  static const char *directions[] = {[NONE] = "none", [IN] = "in", [OUT] = "out"};
  printf("allow tool=%s %s=%" PRIu64, rule->tool, rule->by_group ? "gid" : "uid", rule->id);
  if (rule->has_type) printf(" type=%" PRIu64, rule->type);
  if (rule->has_removable) printf(" removable=%" PRIu64, rule->removable);
  print_bytes(" vendor=", &rule->vendor);
  print_bytes(" product=", &rule->product);
  print_bytes(" serial=", &rule->serial);
  print_bytes(" wwn=", &rule->wwn);
  printf(" effect=%s unmounted=%" PRIu64 " dir=%s max=%" PRIu64, effects[rule->effect],
         rule->unmounted, directions[rule->direction], rule->max);
  print_pattern(" cdb=", &rule->cdb);
  print_pattern(" data=", &rule->data);
}

static void load(void) {
  size_t length;
  char *text = new_field(&length);
  printf("{\"badLine\":%zu,\"rules\":[", parse_policy(text, length, &policy));
  for (size_t i = 0; i < policy.count; i++) {
    printf(i ? ",\"" : "\"");
    print_rule(&policy.rules[i]);
    putchar('"');
  }
  puts("]}");
  free(text);
}

static void judge(void) {
  static struct identity identity;
  static uint32_t ids[64];
  uint8_t held, frame[REQUEST_SIZE];
  struct request request;
  size_t length;
  const size_t id_count = read_field(ids, sizeof ids) / sizeof *ids;
  const struct caller caller = {ids[0], id_count - 1, ids + 1};
  identity.standard.length = read_field(identity.standard.at, MAX_PAGE);
  identity.serial.length = read_field(identity.serial.at, MAX_PAGE);
  identity.designators.length = read_field(identity.designators.at, MAX_PAGE);
  read_field(&held, 1);
  read_field(frame, sizeof frame);
  uint8_t *data = new_field(&length);

  kept.count = 0;
  for (size_t i = 0; i < policy.count; i++)
    if (matches_caller(&policy.rules[i], &caller) && matches_unit(&policy.rules[i], &identity))
      kept.rules[kept.count++] = policy.rules[i];
  const bool is_sound = parse_request(frame, &request);
  const struct rule *rule = is_sound ? find_rule(&kept, held, &request, data) : NULL;
  printf("{\"mayHold\":%s,\"verdict\":\"%s\"}\n", allows_hold(&kept, held) ? "true" : "false",
         !is_sound ? "malformed" : !rule ? "denied" : rule->unmounted ? "if unmounted" : "allowed");
  free(data);
}

int main(void) {
  for (int letter; (letter = getchar()) != EOF; fflush(stdout)) letter == 'L' ? load() : judge();
  return 0;
}
