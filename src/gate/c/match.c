/* What a rule means. */
#include "gate.h"
#include <string.h>

bool matches_caller(const struct rule *rule, const struct caller *caller) {
  if (!rule->by_group) return rule->id == caller->uid;
  for (size_t i = 0; i < caller->group_count; i++)
    if (rule->id == caller->groups[i]) return true;
  return false;
}

static bool equals(const struct bytes *wanted, const uint8_t *at, size_t length) {
  return wanted->length == length && memcmp(wanted->at, at, length) == 0;
}

static bool matches_text(const struct bytes *wanted, const struct page *page, size_t start,
                         size_t end) {
  if (!wanted->present) return true;
  if (end > page->length) end = page->length;
  if (start >= end) return false;
  while (start < end && (page->at[start] == ' ' || page->at[start] == 0)) start++;
  while (start < end && (page->at[end - 1] == ' ' || page->at[end - 1] == 0)) end--;
  return equals(wanted, page->at + start, end - start);
}

static bool matches_wwn(const struct bytes *wanted, const struct page *page) {
  enum { EUI_64 = 2, NAA = 3 };
  if (!wanted->present) return true;
  for (size_t i = 4; i + 4 <= page->length; i += 4u + page->at[i + 3]) {
    const int association_and_type = page->at[i + 1] & 0x3f; /* The unit's association is 0. */
    const size_t length = page->at[i + 3];
    if ((association_and_type == EUI_64 || association_and_type == NAA) &&
        i + 4 + length <= page->length && equals(wanted, page->at + i + 4, length))
      return true;
  }
  return false;
}

/* All that standard INQUIRY data can decide. */
bool matches_model(const struct rule *rule, const struct identity *identity) {
  const struct page *page = &identity->standard;
  return page->length >= 2 && (!rule->has_type || rule->type == (page->at[0] & 0x1fu)) &&
         (!rule->has_removable || rule->removable == (page->at[1] >= 0x80)) &&
         matches_text(&rule->vendor, page, 8, 16) && matches_text(&rule->product, page, 16, 32);
}

bool matches_unit(const struct rule *rule, const struct identity *identity) {
  return matches_model(rule, identity) &&
         matches_text(&rule->serial, &identity->serial, 4, MAX_PAGE) &&
         matches_wwn(&rule->wwn, &identity->designators);
}

static bool matches_pattern(const struct pattern *pattern, const uint8_t *at, size_t length) {
  if (length != pattern->value.length) return false;
  for (size_t i = 0; i < length; i++)
    if ((at[i] & pattern->mask.at[i]) != pattern->value.at[i]) return false;
  for (size_t i = 0; i < pattern->range_count; i++) {
    const struct range *range = &pattern->ranges[i];
    uint64_t value = 0;
    for (uint64_t bit = range->offset; bit < range->offset + range->width; bit++)
      value = value << 1 | ((at[bit / 8] >> (7 - bit % 8)) & 1);
    if (value < range->min || value > range->max) return false;
  }
  return true;
}

bool matches_command(const struct rule *rule, const struct request *request, const uint8_t *data) {
  if (!matches_pattern(&rule->cdb, request->cdb, request->cdb_length)) return false;
  if (request->direction == NONE) return !rule->data.value.present;
  return request->direction == rule->direction && request->length <= rule->max &&
         (!rule->data.value.present || matches_pattern(&rule->data, data, request->length));
}

/* Here and below, `policy` has only the rules for this caller and this unit. */
bool allows_hold(const struct policy *policy, enum hold hold) {
  const enum effect least = hold == SHARED ? QUERY : hold == EXCLUSIVE ? CONTROL : DESTRUCTIVE;
  for (size_t i = 0; i < policy->count; i++)
    if (policy->rules[i].effect >= least) return true;
  return false;
}

/* Prefers a rule that also holds while the unit is mounted. */
struct rule *find_rule(struct policy *policy, enum hold held, const struct request *request,
                       const uint8_t *data) {
  struct rule *found = NULL;
  for (size_t i = 0; i < policy->count; i++) {
    struct rule *rule = &policy->rules[i];
    const bool is_held = rule->effect <= MAINTENANCE || held == EXCLUSIVE ||
                         (held == WRITE && rule->effect == DESTRUCTIVE);
    if (!is_held || !matches_command(rule, request, data)) continue;
    if (!rule->unmounted) return rule;
    found = rule;
  }
  return found;
}
