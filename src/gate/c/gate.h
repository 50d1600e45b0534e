/* What the parts of scsi-gate share. docs/gate.md describes the policy and the protocol. */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { MAX_POLICY = 1 << 20, MAX_RULES = 4096, MAX_LINE = 4096, MAX_RANGES = 16 };
enum { MAX_PATTERN = 512, MIN_CDB = 6, MAX_CDB = 32, MAX_TRANSFER = 1 << 20, MAX_SENSE = 252 };
enum { VERSION = 1, REVISION = 1, REQUEST_SIZE = 44, REPLY_SIZE = 16, MAX_PAGE = 4096 };
enum { PATH_SIZE = 320, TEXT_SIZE = 32, CD_MAJOR = 11, NOT_READY = 2, UNIT_ATTENTION = 6 };

enum operation { OPEN = 1, HOLD, COMMAND, REFRESH_VIEW };
enum direction { NONE, IN, OUT };
enum hold { SHARED, WRITE, EXCLUSIVE };
enum effect { QUERY, MAINTENANCE, CONTROL, DESTRUCTIVE };
enum result {
  DONE, FAILED, NO_RULE, DENIED, CLAIMED, OPEN_ELSEWHERE, IN_USE,
  BAD_REQUEST, BAD_POLICY, UNSAFE_POLICY, NOT_ROOT,
};
/* After EXIT_EXPIRED, every request that was acted on has been answered. */
enum { EXIT_DONE, EXIT_FAILED, EXIT_UNSAFE, EXIT_EXPIRED, EXIT_STALLED };

struct bytes { bool present; size_t length; uint8_t at[MAX_PATTERN]; };
struct range { uint64_t offset, width, min, max; };
struct pattern { struct bytes value, mask; size_t range_count; struct range ranges[MAX_RANGES]; };

struct rule {
  char tool[33];
  bool by_group, has_type, has_removable, logged;
  uint64_t id, type, removable, unmounted, max;
  struct bytes vendor, product, serial, wwn;
  enum effect effect;
  enum direction direction;
  struct pattern cdb, data;
};
struct policy { size_t count; struct rule rules[MAX_RULES]; };

struct caller { uint32_t uid; size_t group_count; const uint32_t *groups; };

/* The unit's own answers. A page that was not asked for, or did not come, has length 0. */
struct page { size_t length; uint8_t at[MAX_PAGE]; };
struct identity { struct page standard, serial, designators; };

struct request {
  enum operation operation;
  bool is_block;
  uint32_t major, minor;
  enum hold hold;
  enum direction direction;
  uint32_t length, timeout_ms;
  uint8_t cdb_length, cdb[MAX_CDB];
};

struct reply {
  enum result result;
  uint32_t value; /* An errno, a policy's line, the transfer limit, or the bytes moved. */
  uint8_t status, sense_length, sense[MAX_SENSE];
  uint16_t host_status, driver_status;
};

struct node {
  mode_t type;
  int access;
  char *path; /* Empty if the unit has no such node. */
  dev_t number;
  int witness; /* Its `dev` file in sysfs, which reads only until the node is removed. */
};

/* What the gate can ask of its keeper. */
enum chore { FLUSH, CLAIM, CHECK_WRITABLE, NOTE_CHANGE, RELEASE, REFRESH };

/* policy.c, match.c and frame.c make no system call. */
size_t parse_policy(const char *text, size_t length, struct policy *policy);
bool matches_caller(const struct rule *rule, const struct caller *caller);
bool matches_model(const struct rule *rule, const struct identity *identity);
bool matches_unit(const struct rule *rule, const struct identity *identity);
bool matches_command(const struct rule *rule, const struct request *request, const uint8_t *data);
bool allows_hold(const struct policy *policy, enum hold hold);
struct rule *find_rule(struct policy *policy, enum hold held, const struct request *request,
                       const uint8_t *data);
bool parse_request(const uint8_t frame[REQUEST_SIZE], struct request *request);
void format_reply(const struct reply *reply, uint32_t data_length, uint8_t frame[REPLY_SIZE]);

/* process.c */
void require(bool condition);
void reset_process(void);
bool become_root(struct caller *caller);
struct reply load_policy(struct policy *policy);
bool policy_is_current(void);
void confine(const char *sg_path, const char *block_path);

/* node.c */
void drop(int *fd);
bool read_text(int fd, char text[TEXT_SIZE]);
bool wait_again(size_t attempt);
bool is_node(const struct node *node, const struct stat *status);
int open_node(const struct node *node, int flags);
bool describe_node(int parent, const char *name, struct node *node);

/* keeper.c */
bool start_keeper(const struct node *block);
int ask_keeper(enum chore chore);
void end_keeper(void);

/* disk.c, which runs in the keeper. Each gives 0 or an errno. */
int flush_disk(const struct node *block);
int write_back(const struct node *block);
int claim_other_paths(const struct node *block);
void release_other_paths(void);
int check_writable(const struct node *block);
int refresh_disk(const struct node *block);

/* unit.c */
struct reply failure(int error);
struct reply open_unit(const struct request *request);
void confine_to_unit(void);
struct reply inquire(uint8_t page_code, struct page *page);
struct reply hold_unit(enum hold hold);
struct reply refresh_unit(void);
struct reply execute(const struct request *request, uint8_t *data, const struct rule *rule);
_Noreturn void leave(int status);
