/* A controller for both machines, on POSIX. Its work is to wait out each order's duration.
 *
 *     cc -std=c99 -o controller example.c tandem.c
 *     ./controller /dev/ttyUSB0 STATE_FILE
 *
 * Set the port up first: stty -F /dev/ttyUSB0 115200 raw -echo */
#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "tandem.h"

typedef struct {
    tandem_link link;
    int port, store;
    struct {
        bool busy;
        uint32_t began, length;
    } work[2];
} controller;

static uint32_t milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

static off_t place(uint8_t machine) { return (off_t)(machine - 1) * (off_t)sizeof(tandem_record); }

static void write_port(void *user, const uint8_t *bytes, size_t length) {
    const controller *c = user;
    if (write(c->port, bytes, length) < 0) perror("write");
}

static bool save(void *user, uint8_t machine, tandem_record record) {
    const controller *c = user;
    return pwrite(c->store, &record, sizeof record, place(machine)) == (ssize_t)sizeof record && fsync(c->store) == 0;
}

static void begin_work(controller *c, uint8_t machine, uint32_t duration_ms) {
    fflush(stdout);
    c->work[machine - 1].busy = true;
    c->work[machine - 1].began = milliseconds();
    c->work[machine - 1].length = duration_ms;
    tandem_report(&c->link, machine, TANDEM_STARTED);
}

static void start(void *user, const tandem_order *order) {
    controller *c = user;
    tandem_lot lot = tandem_order_lot(&c->link);
    printf("machine %d starts order %" PRIu64 ", job %s, with %zu bytes of data", order->machine, order->number, order->job, order->data_length);
    printf(", product \"%s\", quantity %" PRIu32 "\n", lot.product, lot.quantity);
    begin_work(c, order->machine, order->duration_ms);
}

static void change_over(void *user, const tandem_changeover *changeover) {
    printf("machine %d changes over from \"%s\" to \"%s\" for job %s\n", changeover->machine, changeover->from, changeover->to, changeover->job);
    begin_work(user, changeover->machine, changeover->duration_ms);
}

static void finish_work(controller *c) {
    for (uint8_t i = 0; i < 2; i++)
        if (c->work[i].busy && milliseconds() - c->work[i].began >= c->work[i].length)
            c->work[i].busy = !tandem_report(&c->link, (uint8_t)(i + 1), TANDEM_FINISHED);
}

int main(int argc, char **argv) {
    static controller c;
    tandem_hooks hooks = {write_port, save, start, &c};
    if (argc != 3) {
        fputs("usage: controller PORT STATE_FILE\n", stderr);
        return 2;
    }
    if ((c.port = open(argv[1], O_RDWR | O_NOCTTY)) < 0 || (c.store = open(argv[2], O_RDWR | O_CREAT, 0600)) < 0) {
        perror(argv[c.port < 0 ? 1 : 2]);
        return 1;
    }
    tandem_init(&c.link, hooks, 115200, milliseconds());
    for (uint8_t machine = 1; machine <= 2; machine++) {
        tandem_record saved = {0, TANDEM_NONE};
        if (pread(c.store, &saved, sizeof saved, place(machine)) < 0) {
            perror(argv[2]);
            return 1;
        }
        tandem_add_machine(&c.link, machine, saved, false);
        tandem_take_changeovers(&c.link, machine, change_over);
    }
    for (;;) {
        struct pollfd port = {c.port, POLLIN, 0};
        uint8_t bytes[64];
        ssize_t length = 0;
        if (poll(&port, 1, 2) > 0 && (length = read(c.port, bytes, sizeof bytes)) <= 0) {
            fputs("the port is gone\n", stderr);
            return 1;
        }
        finish_work(&c);
        tandem_poll(&c.link, milliseconds(), bytes, (size_t)length);
    }
}
