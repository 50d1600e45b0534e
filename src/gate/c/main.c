/* scsi-gate: sends to one unit those commands of an ordinary user that root's policy allows. */
#include "gate.h"
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

#ifndef IDLE_SECONDS /* To send a whole request, or to take a whole reply. */
#define IDLE_SECONDS 60
#endif
#ifndef HELD_IDLE_SECONDS /* The same under a hold, which cannot be taken again unnoticed. */
#define HELD_IDLE_SECONDS 600
#endif
#ifndef TOTAL_SECONDS /* After this, only a hold keeps a gate alive. */
#define TOTAL_SECONDS (8 * 3600)
#endif
enum { MAX_LOGGED_DENIALS = 20 };

static struct policy policy;
static struct identity identity;
static struct caller caller;
static struct request opening;
static enum hold held = SHARED;
static _Alignas(4096) uint8_t data[MAX_TRANSFER];
static time_t deadline;
static volatile sig_atomic_t status_on_alarm;
static int log_fd, log_pid;

/* Not syslog(3), which opens files, reconnects and may wait for ever. No log stops no grant. */
static void open_log(void) {
  const struct sockaddr_un address = {AF_UNIX, "/dev/log"};
  const struct timeval patience = {.tv_sec = 1};
  log_pid = getpid();
  log_fd = socket(AF_UNIX, SOCK_DGRAM, 0);
  require(log_fd >= 0 &&
          setsockopt(log_fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0);
  if (connect(log_fd, (const struct sockaddr *)&address, sizeof address) == 0) return;
  require(close(log_fd) == 0);
  log_fd = -1;
}

/* The words are ours or the policy's: of the caller's, only numbers are logged. */
static void record(int level, const char *event, const char *tool, const struct request *command) {
  static int denials;
  char line[256], cdb[2 * MAX_CDB + 1] = "";
  if (log_fd < 0 || (level == LOG_WARNING && denials > MAX_LOGGED_DENIALS)) return;
  if (level == LOG_WARNING && denials++ == MAX_LOGGED_DENIALS) tool = " (no more are logged)";
  for (size_t i = 0; command && i < command->cdb_length; i++)
    require(snprintf(cdb + 2 * i, 3, "%02x", command->cdb[i]) == 2);
  const int length = snprintf(line, sizeof line, "<%d>scsi-gate[%d]: %s%s uid=%u unit=%s:%u:%u%s%s",
                              LOG_AUTHPRIV | level, log_pid, event, tool, caller.uid,
                              opening.is_block ? "block" : "char", opening.major, opening.minor,
                              command ? " cdb=" : "", cdb);
  require(length > 0 && (size_t)length < sizeof line);
  if (write(log_fd, line, (size_t)length) < 0 && errno != EAGAIN) log_fd = -1;
}

static time_t now(void) {
  struct timespec time;
  require(clock_gettime(CLOCK_MONOTONIC, &time) == 0);
  return time.tv_sec;
}

static void on_alarm(int number) {
  (void)number;
  leave(status_on_alarm);
}

/* The alarm runs only while we wait for the caller, so it never cuts a command short. */
static void set_alarm(time_t seconds, int status) {
  status_on_alarm = status;
  require(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_sec = seconds}, NULL) == 0);
}

static time_t patience(void) { return held == SHARED ? IDLE_SECONDS : HELD_IDLE_SECONDS; }

static void take(uint8_t *at, size_t length) {
  for (ssize_t count; length > 0; at += count, length -= (size_t)count)
    if ((count = read(0, at, length)) <= 0) leave(count == 0 ? EXIT_DONE : EXIT_FAILED);
}

static void give(const uint8_t *at, size_t length) {
  for (ssize_t count; length > 0; at += count, length -= (size_t)count)
    if ((count = write(1, at, length)) <= 0) leave(EXIT_FAILED);
}

static void answer(struct reply reply, uint32_t data_length) {
  uint8_t frame[REPLY_SIZE];
  format_reply(&reply, data_length, frame);
  set_alarm(patience(), EXIT_STALLED);
  give(frame, sizeof frame);
  give(reply.sense, reply.sense_length);
  give(data, data_length);
}

static void end_unless_done(struct reply reply) {
  if (reply.result == DONE) return;
  if (reply.result == NO_RULE) record(LOG_WARNING, "denied: no rule", "", NULL);
  if (reply.result == BAD_REQUEST) record(LOG_ERR, "denied: malformed request", "", NULL);
  if (reply.result == BAD_POLICY) record(LOG_ERR, "denied: malformed policy", "", NULL);
  if (reply.result == UNSAFE_POLICY) record(LOG_ERR, "denied: unsafe policy", "", NULL);
  answer(reply, 0);
  leave(EXIT_FAILED);
}

static void end_unless(bool condition, enum result result) {
  end_unless_done((struct reply){.result = condition ? DONE : result});
}

static struct request receive(bool is_first) {
  uint8_t frame[REQUEST_SIZE];
  struct request request = {0};
  const time_t left = held == SHARED ? deadline - now() : patience();
  if (left <= 0) leave(EXIT_EXPIRED);
  set_alarm(left < patience() ? left : patience(), EXIT_EXPIRED);
  take(frame, sizeof frame);
  end_unless(parse_request(frame, &request) && (request.operation == OPEN) == is_first, BAD_REQUEST);
  if (request.direction == OUT) take(data, request.length);
  set_alarm(0, EXIT_FAILED);
  return request;
}

static bool is_for_caller(const struct rule *rule) { return matches_caller(rule, &caller); }
static bool is_for_model(const struct rule *rule) { return matches_model(rule, &identity); }
static bool is_for_unit(const struct rule *rule) { return matches_unit(rule, &identity); }

static bool keep_rules(bool (*is_kept)(const struct rule *)) {
  size_t kept = 0;
  for (size_t i = 0; i < policy.count; i++)
    if (is_kept(&policy.rules[i])) policy.rules[kept++] = policy.rules[i];
  policy.count = kept;
  return kept > 0;
}

/* A page that the unit will not give stays empty, and so matches no rule. */
static void read_needed_pages(void) {
  bool serial = false, wwn = false;
  for (size_t i = 0; i < policy.count; i++) {
    serial |= policy.rules[i].serial.present;
    wwn |= policy.rules[i].wwn.present;
  }
  if (serial && identity.serial.length == 0) inquire(0x80, &identity.serial);
  if (wwn && identity.designators.length == 0) inquire(0x83, &identity.designators);
}

static bool keep_rules_for_unit(void) {
  if (!keep_rules(is_for_model)) return false;
  read_needed_pages();
  return keep_rules(is_for_unit);
}

/* Reads a policy that has changed. False if it no longer allows the open or the hold. */
static bool is_still_granted(void) {
  return policy_is_current() || (load_policy(&policy).result == DONE && keep_rules(is_for_caller) &&
                                 keep_rules_for_unit() && allows_hold(&policy, held));
}

static struct reply serve_hold(enum hold hold) {
  const char *name = hold == WRITE ? "write" : "exclusive";
  if (!allows_hold(&policy, hold)) {
    record(LOG_WARNING, "denied: hold=", name, NULL);
    return (struct reply){.result = DENIED};
  }
  const struct reply reply = hold_unit(hold);
  if (reply.result == DONE) held = hold;
  static bool logged[EXCLUSIVE + 1] = {[SHARED] = true};
  if (!logged[held]) record(LOG_INFO, "granted: hold=", name, NULL);
  logged[held] = true;
  return reply;
}

static struct reply serve_command(const struct request *request) {
  struct rule *rule = find_rule(&policy, held, request, data);
  if (!rule) {
    record(LOG_WARNING, "denied: command", "", request);
    return (struct reply){.result = DENIED};
  }
  if (!rule->logged) record(LOG_INFO, "granted: tool=", rule->tool, request);
  rule->logged = true;
  return execute(request, data, rule);
}

static struct reply serve_refresh(void) {
  if (allows_hold(&policy, WRITE)) return refresh_unit();
  record(LOG_WARNING, "denied: refresh", "", NULL);
  return (struct reply){.result = DENIED};
}

int main(void) {
  reset_process();
  const bool is_root = become_root(&caller);
  require(signal(SIGALRM, on_alarm) != SIG_ERR);
  deadline = now() + TOTAL_SECONDS;
  open_log();

  opening = receive(true);
  end_unless(is_root, NOT_ROOT);
  end_unless_done(load_policy(&policy));
  end_unless(keep_rules(is_for_caller), NO_RULE);

  struct reply opened = open_unit(&opening);
  end_unless_done(opened);
  confine_to_unit();
  end_unless_done(inquire(0, &identity.standard));
  end_unless(keep_rules_for_unit(), NO_RULE);
  opened.status = REVISION;
  answer(opened, 0);

  for (;;) {
    const struct request request = receive(false);
    if (!is_still_granted()) leave(EXIT_EXPIRED);
    const struct reply reply = request.operation == COMMAND ? serve_command(&request)
                               : request.operation == HOLD  ? serve_hold(request.hold)
                                                            : serve_refresh();
    answer(reply, reply.result == DONE && request.direction == IN ? reply.value : 0);
  }
}
