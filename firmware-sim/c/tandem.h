/* The controller's side of Tandem's serial protocol (docs/reference/serial.md).
 *
 * C99, with no allocation, no global state and no system calls. Call every function from one
 * thread, and none from an interrupt: let the UART's interrupt fill a buffer for tandem_poll. */
#ifndef TANDEM_H
#define TANDEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TANDEM_VERSION 1
#define TANDEM_MAX_FRAME 512 /* on the wire, with its closing zero */

typedef enum { TANDEM_NONE, TANDEM_ACCEPTED, TANDEM_STARTED, TANDEM_FINISHED, TANDEM_FAILED } tandem_state;

/* What must outlive a reset, for each machine. All zero on a new controller. */
typedef struct {
    uint64_t order;
    tandem_state state;
} tandem_record;

/* An order. Its pointers are good only during the start hook. */
typedef struct {
    uint8_t machine;
    uint64_t number;
    uint32_t duration_ms;
    const char *job; /* UTF-8, with a NUL after it */
    size_t job_length;
    const uint8_t *data; /* the job's data as CBOR */
    size_t data_length;  /* 0 if it has none */
} tandem_order;

/* What an order makes. See tandem_order_lot. */
typedef struct {
    const char *product; /* UTF-8, with a NUL after it; empty if the job has none */
    size_t product_length;
    uint32_t quantity; /* 0 if the job gives none */
} tandem_lot;

/* An order to set a machine up for a job, and not to work on it. Each text is UTF-8 with a NUL
 * after it, and is good only during the hook. A product that is not known is empty. */
typedef struct {
    uint8_t machine;
    uint64_t number;
    uint32_t duration_ms;
    const char *job, *from, *to;
    size_t job_length, from_length, to_length;
} tandem_changeover;

/* Begins a changeover, and returns. It is called at most once for each order, with the user of tandem_hooks. */
typedef void (*tandem_changeover_hook)(void *user, const tandem_changeover *changeover);

typedef struct {
    /* Sends or queues all of at most 40 bytes. */
    void (*write)(void *user, const uint8_t *bytes, size_t length);
    /* Stores a record so that a power cut leaves the old one or the new one, and returns true
     * once it is safe. It is called twice for each order. No order starts unless it is saved. */
    bool (*save)(void *user, uint8_t machine, tandem_record record);
    /* Begins the work, and returns. It is called at most once for each order. */
    void (*start)(void *user, const tandem_order *order);
    void *user;
} tandem_hooks;

/* The fields of these two are private. */
typedef struct {
    tandem_record record;
    uint32_t heard_at, sent_at, wait_ms, repair_s, repair_at, pieces;
    uint8_t number, seq, percent;
    bool online, unanswered, down;
    tandem_changeover_hook change_over;
} tandem_machine;

typedef struct {
    tandem_hooks hooks;
    tandem_machine machines[2];
    const tandem_lot *lot;
    uint32_t now, first_retry_ms;
    uint16_t received;
    bool damaged;
    uint8_t buffer[TANDEM_MAX_FRAME];
} tandem_link;

/* Sets up one port. now_ms is any millisecond counter, which may wrap round. */
void tandem_init(tandem_link *link, tandem_hooks hooks, uint32_t baud, uint32_t now_ms);

/* Puts machine 1 or 2 on the port, with its last saved record. If that order was under way, it is
 * reported as failed, unless still_working says that the machine has worked on through the reset. */
void tandem_add_machine(tandem_link *link, uint8_t machine, tandem_record saved, bool still_working);

/* Tells Tandem that a machine knows changeover orders; without this call it gets none. Call it after
 * tandem_add_machine. A changeover is saved like any order, and tandem_report says how it goes. */
void tandem_take_changeovers(tandem_link *link, uint8_t machine, tandem_changeover_hook change_over);

/* The product and quantity of the order that the start hook has been given. Outside that hook they are empty. */
tandem_lot tandem_order_lot(const tandem_link *link);

/* Takes the bytes received since the last call, and sends what is due. Call it every few
 * milliseconds, also with no bytes. */
void tandem_poll(tandem_link *link, uint32_t now_ms, const uint8_t *bytes, size_t length);

/* Says that a machine's order is TANDEM_STARTED, TANDEM_FINISHED or TANDEM_FAILED. The start hook
 * may call it. It returns false, and does nothing, if no order is under way or the save fails. */
bool tandem_report(tandem_link *link, uint8_t machine, tandem_state state);

/* Says how far a machine's order has come, which moves Tandem's forecast; 0 is unknown for either. It goes out with the
 * next report or heartbeat, so call it as often as you like. The last pieces before TANDEM_FINISHED count as the good ones. */
void tandem_progress(tandem_link *link, uint8_t machine, uint8_t percent, uint32_t pieces);

/* Says that a machine has stopped, and in how many seconds it should be back; 0 is unknown.
 * It takes no order until tandem_up. */
void tandem_down(tandem_link *link, uint8_t machine, uint32_t repair_s);
void tandem_up(tandem_link *link, uint8_t machine);

/* Whether Tandem is heard, for a lamp. */
bool tandem_online(const tandem_link *link, uint8_t machine);

#ifdef __cplusplus
}
#endif

#endif
