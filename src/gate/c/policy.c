/* Reads the policy's text. Each function takes its part off the front of a line, or says false. */
#include "gate.h"
#include <string.h>

static bool word(const char **line, const char *text) {
  if (strncmp(*line, text, strlen(text)) != 0) return false;
  *line += strlen(text);
  return true;
}

static bool number(const char **line, uint64_t max, uint64_t *value) {
  const size_t digits = strspn(*line, "0123456789");
  if (digits == 0 || (digits > 1 && **line == '0')) return false;
  *value = 0;
  for (size_t i = 0; i < digits; i++) {
    const uint64_t digit = (uint64_t)(*(*line)++ - '0');
    if (digit > max || *value > (max - digit) / 10) return false;
    *value = *value * 10 + digit;
  }
  return true;
}

static int nibble(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

static bool hex(const char **line, size_t min, size_t max, struct bytes *bytes) {
  const size_t digits = strspn(*line, "0123456789abcdef");
  if (digits % 2 != 0 || digits / 2 < min || digits / 2 > max) return false;
  bytes->present = true;
  for (bytes->length = 0; bytes->length < digits / 2; *line += 2)
    bytes->at[bytes->length++] = (uint8_t)(nibble((*line)[0]) << 4 | nibble((*line)[1]));
  return true;
}

static bool pattern(const char **line, size_t min, size_t max, struct pattern *pattern) {
  if (!hex(line, min, max, &pattern->value) || !word(line, "/")) return false;
  const size_t length = pattern->value.length;
  if (!hex(line, length, length, &pattern->mask)) return false;
  for (size_t i = 0; i < length; i++)
    if (pattern->value.at[i] & ~pattern->mask.at[i]) return false;
  while (word(line, " range=")) {
    if (pattern->range_count == MAX_RANGES) return false;
    struct range *range = &pattern->ranges[pattern->range_count++];
    if (!number(line, length * 8, &range->offset) || !word(line, ":") ||
        !number(line, 64, &range->width) || range->width == 0 ||
        range->offset + range->width > length * 8)
      return false;
    const uint64_t largest = UINT64_MAX >> (64 - range->width);
    if (!word(line, ":") || !number(line, largest, &range->min) ||
        !word(line, ":") || !number(line, largest, &range->max) || range->min > range->max)
      return false;
  }
  return true;
}

static bool grantee(const char **line, struct rule *rule) {
  if (!word(line, "allow tool=")) return false;
  const size_t length = strspn(*line, "abcdefghijklmnopqrstuvwxyz0123456789-");
  if (length == 0 || length >= sizeof rule->tool || **line == '-') return false;
  memcpy(rule->tool, *line, length);
  *line += length;
  rule->by_group = word(line, " gid=");
  return (rule->by_group || word(line, " uid=")) && number(line, UINT32_MAX - 1, &rule->id);
}

static bool device(const char **line, struct rule *rule) {
  rule->has_type = word(line, " type=");
  if (rule->has_type && !number(line, 31, &rule->type)) return false;
  rule->has_removable = word(line, " removable=");
  if (rule->has_removable && !number(line, 1, &rule->removable)) return false;
  return (!word(line, " vendor=") || hex(line, 0, 8, &rule->vendor)) &&
         (!word(line, " product=") || hex(line, 0, 16, &rule->product)) &&
         (!word(line, " serial=") || hex(line, 1, 251, &rule->serial)) &&
         (!word(line, " wwn=") || hex(line, 8, 16, &rule->wwn));
}

static bool command(const char **line, struct rule *rule) {
  if (word(line, " effect=query")) rule->effect = QUERY;
  else if (word(line, " effect=maintenance")) rule->effect = MAINTENANCE;
  else if (word(line, " effect=control")) rule->effect = CONTROL;
  else if (word(line, " effect=destructive")) rule->effect = DESTRUCTIVE;
  else return false;
  if (!word(line, " unmounted=") || !number(line, 1, &rule->unmounted)) return false;
  if (word(line, " dir=none")) rule->direction = NONE;
  else if (word(line, " dir=in")) rule->direction = IN;
  else if (word(line, " dir=out")) rule->direction = OUT;
  else return false;
  return word(line, " max=") && number(line, INT32_MAX, &rule->max) &&
         word(line, " cdb=") && pattern(line, MIN_CDB, MAX_CDB, &rule->cdb) &&
         (!word(line, " data=") ||
          (rule->direction == OUT && pattern(line, 1, MAX_PATTERN, &rule->data)));
}

static bool add_rule(const char *line, struct policy *policy) {
  if (policy->count == MAX_RULES) return false;
  struct rule *rule = memset(&policy->rules[policy->count++], 0, sizeof *rule);
  return grantee(&line, rule) && device(&line, rule) && command(&line, rule) && *line == '\0';
}

/* Gives 0, or the number of the first bad line and no rules at all. */
size_t parse_policy(const char *text, size_t length, struct policy *policy) {
  char line[MAX_LINE + 1] = "";
  size_t line_number = 1, used = 0, i;
  policy->count = 0;
  for (i = 0; i < length && i < MAX_POLICY; i++) {
    if (text[i] != '\n') {
      if (text[i] < ' ' || text[i] > '~' || used == MAX_LINE) break;
      line[used++] = text[i];
      continue;
    }
    line[used] = '\0';
    if (line_number == 1 ? strcmp(line, "scsi-gate-policy 1") != 0
                         : used > 0 && line[0] != '#' && !add_rule(line, policy))
      break;
    line_number++;
    used = 0;
  }
  /* A last line with no end may have been cut short, and so have lost a constraint. */
  if (i == length && used == 0 && line_number > 1) return 0;
  policy->count = 0;
  return line_number;
}
