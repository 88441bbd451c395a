/* Drives the library from a script on standard input, and prints what its hooks are given. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tandem.h"

static bool store_works = true;

static void print_hex(const uint8_t *bytes, size_t length) {
    while (length--) printf("%02x", *bytes++);
    puts("");
}

static void write_port(void *user, const uint8_t *bytes, size_t length) {
    (void)user;
    printf("write ");
    print_hex(bytes, length);
}

static bool save(void *user, uint8_t machine, tandem_record record) {
    (void)user;
    if (store_works) printf("save %d %" PRIu64 " %d\n", machine, record.order, record.state);
    return store_works;
}

static void start(void *user, const tandem_order *order) {
    tandem_lot lot = tandem_order_lot(user);
    if (lot.product_length || lot.quantity) printf("lot %s %" PRIu32 "\n", lot.product, lot.quantity);
    printf("start %d %" PRIu64 " %" PRIu32 " %s ", order->machine, order->number, order->duration_ms, order->job);
    print_hex(order->data, order->data_length);
}

static void change_over(void *user, const tandem_changeover *c) {
    (void)user;
    printf("change %d %" PRIu64 " %" PRIu32 " %s %s>%s\n", c->machine, c->number, c->duration_ms, c->job, c->from, c->to);
}

typedef char link_takes_under_700_bytes[sizeof(tandem_link) < 700 ? 1 : -1];

int main(void) {
    static char line[8192], hex[8192];
    static uint8_t bytes[4096];
    tandem_link *link = malloc(sizeof *link); /* so that a sanitizer sees its edges */
    tandem_hooks hooks = {write_port, save, start, link};
    uint32_t now = UINT32_MAX - 2000, number; /* the clock wraps round in every longer script */
    tandem_init(link, hooks, 115200, now);
    while (fgets(line, sizeof line, stdin)) {
        uint8_t machine;
        uint64_t order;
        int state, flag;
        size_t length = 0;
        if (sscanf(line, "add %" SCNu8 " %" SCNu64 " %d %d", &machine, &order, &state, &flag) == 4) {
            tandem_record saved = {order, (tandem_state)state};
            tandem_add_machine(link, machine, saved, flag);
        } else if (sscanf(line, "report %" SCNu8 " %d", &machine, &state) == 2) {
            if (!tandem_report(link, machine, (tandem_state)state)) puts("refused");
        } else if (sscanf(line, "down %" SCNu8 " %" SCNu32, &machine, &number) == 2) {
            tandem_down(link, machine, number);
        } else if (sscanf(line, "progress %" SCNu8 " %d %" SCNu32, &machine, &flag, &number) == 3) {
            tandem_progress(link, machine, (uint8_t)flag, number);
        } else if (sscanf(line, "changeovers %" SCNu8, &machine) == 1) {
            tandem_take_changeovers(link, machine, change_over);
        } else if (sscanf(line, "up %" SCNu8, &machine) == 1) {
            tandem_up(link, machine);
        } else if (sscanf(line, "store %d", &flag) == 1) {
            store_works = flag;
        } else if (sscanf(line, "hang %" SCNu32, &number) == 1) {
            now += number;
            continue;
        } else if (sscanf(line, "read %8191s", hex) == 1) {
            while (hex[2 * length] && sscanf(hex + 2 * length, "%2" SCNx8, &bytes[length]) == 1) length++;
        } else if (sscanf(line, "wait %" SCNu32, &number) == 1) {
            now += number;
        } else {
            return 2;
        }
        tandem_poll(link, now, bytes, length);
    }
    free(link);
    return 0;
}
