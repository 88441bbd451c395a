#include "tandem.h"

#include <string.h>

enum { HELLO = 1, ORDER, REPORT, ACK, NAK, HEARTBEAT, CHANGEOVER };
enum { KNOWS_CHANGEOVERS = 1 }; /* a bit in the features of a hello */
enum { PULSE_MS = 1000, SILENCE_MS = 5000, TURNAROUND_MS = 50, CRC_BYTES = 4 };
enum { CBOR_UINT = 0x00, CBOR_BYTES = 0x40, CBOR_TEXT = 0x60, CBOR_ARRAY = 0x80, CBOR_FALSE = 0xf4, CBOR_TRUE = 0xf5 };

static uint32_t crc32(const uint8_t *bytes, size_t length) {
    uint32_t crc = UINT32_C(0xffffffff);
    while (length--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? UINT32_C(0xedb88320) : 0);
    }
    return ~crc;
}

/* Sending. A frame is built behind two spare bytes: a leading zero, and the first COBS code. */

typedef struct {
    uint8_t bytes[40];
    uint8_t length;
} writer;

static void put(writer *w, uint8_t byte) { w->bytes[w->length++] = byte; }

static void put_uint(writer *w, uint64_t value) {
    uint8_t size = value > UINT32_MAX ? 3 : value > UINT16_MAX ? 2 : value > UINT8_MAX ? 1 : 0;
    if (value < 24) {
        put(w, (uint8_t)value);
        return;
    }
    put(w, (uint8_t)(24 + size));
    for (int shift = (8 << size) - 8; shift >= 0; shift -= 8) put(w, (uint8_t)(value >> shift));
}

static void begin_frame(writer *w, uint8_t items, uint8_t type, uint8_t machine, uint8_t seq) {
    w->length = 0;
    put(w, 0);
    put(w, 0);
    put(w, (uint8_t)(CBOR_ARRAY + items));
    put_uint(w, type);
    put_uint(w, machine);
    put_uint(w, seq);
}

static void send_frame(tandem_link *link, writer *w) {
    uint32_t crc = crc32(w->bytes + 2, w->length - 2u);
    uint8_t code = 1;
    for (int i = 0; i < CRC_BYTES; i++, crc >>= 8) put(w, (uint8_t)crc);
    put(w, 0);
    /* In a frame this short, COBS only turns each zero into the distance to the next. */
    for (uint8_t i = 2; i < w->length; i++) {
        if (w->bytes[i] != 0) continue;
        w->bytes[code] = (uint8_t)(i - code);
        code = i;
    }
    link->hooks.write(link->hooks.user, w->bytes, w->length);
}

static void send_short(tandem_link *link, uint8_t type, uint8_t machine, uint8_t seq) {
    writer w;
    begin_frame(&w, 3, type, machine, seq);
    send_frame(link, &w);
}

static void send_status(tandem_link *link, const tandem_machine *m) {
    uint8_t type = !m->online ? HELLO : m->unanswered ? REPORT : HEARTBEAT;
    bool has_features = type == HELLO && m->change_over;
    bool has_progress = type != HELLO && (m->percent || m->pieces);
    writer w;
    begin_frame(&w, has_features || has_progress ? 9 : type == HELLO ? 8 : 7, type, m->number, m->seq);
    if (type == HELLO) put_uint(&w, TANDEM_VERSION);
    put_uint(&w, m->record.order);
    put_uint(&w, (uint64_t)m->record.state);
    put(&w, m->down ? CBOR_TRUE : CBOR_FALSE);
    put_uint(&w, m->repair_s);
    if (has_features) put_uint(&w, KNOWS_CHANGEOVERS);
    if (has_progress) {
        put_uint(&w, m->percent);
        put_uint(&w, m->pieces);
    }
    send_frame(link, &w);
}

/* Starts a new hello or report, in place of any that is unanswered. */
static void announce(tandem_machine *m) {
    m->seq++;
    m->unanswered = true;
    m->wait_ms = 0;
}

static void send_if_due(tandem_link *link, tandem_machine *m) {
    uint32_t longer = m->wait_ms ? 2 * m->wait_ms : link->first_retry_ms;
    if (link->now - m->sent_at < m->wait_ms) return;
    m->sent_at = link->now;
    m->wait_ms = m->unanswered && longer < PULSE_MS ? longer : (uint32_t)PULSE_MS;
    send_status(link, m);
}

/* Receiving. After its first fault a reader yields only zeros, so one check at the end is enough. */

typedef struct {
    uint8_t *at;
    size_t left;
    bool bad;
} reader;

static uint8_t *take(reader *r, uint64_t length) {
    if (length > r->left) r->bad = true;
    if (r->bad) return NULL;
    r->left -= (size_t)length;
    r->at += (size_t)length;
    return r->at - (size_t)length;
}

static uint64_t take_head(reader *r, uint8_t major, uint64_t most) {
    const uint8_t *at = take(r, 1);
    uint64_t value = at ? *at & 0x1f : 0;
    if (!at || (*at & 0xe0) != major || value > 27) r->bad = true;
    if (!r->bad && value >= 24) {
        uint8_t size = (uint8_t)(1u << (value - 24));
        for (value = 0, at = take(r, size); at && size; size--) value = value << 8 | *at++;
    }
    if (value > most) r->bad = true;
    return r->bad ? 0 : value;
}

static bool under_way(const tandem_machine *m) {
    return m->record.state == TANDEM_ACCEPTED || m->record.state == TANDEM_STARTED;
}

static tandem_machine *find(tandem_link *link, uint8_t machine) {
    return (machine == 1 || machine == 2) && link->machines[machine - 1].number ? &link->machines[machine - 1] : NULL;
}

/* Reads a text. It has no NUL until end_text, which must wait until the next item has been read. */
static char *take_text(reader *r, size_t *length) {
    *length = (size_t)take_head(r, CBOR_TEXT, TANDEM_MAX_FRAME);
    return (char *)take(r, *length);
}

/* Writes a NUL over the byte after a text, which is the head of the next item or the start of the CRC. */
static const char *end_text(char *text, size_t length) {
    text[length] = 0;
    return text;
}

/* Answers an order of either kind, and returns whether it is to start. */
static bool take_order(tandem_link *link, tandem_machine *m, uint8_t seq, uint64_t number) {
    tandem_record record;
    bool taken;
    if (!m->online || number == 0) return false;
    record.order = number;
    record.state = TANDEM_ACCEPTED;
    taken = number > m->record.order && !under_way(m) && !m->down && link->hooks.save(link->hooks.user, m->number, record);
    if (taken) {
        m->record = record;
        m->pieces = m->percent = 0;
    }
    if (number == m->record.order) send_short(link, ACK, m->number, seq);
    announce(m);
    return taken;
}

static const tandem_lot no_lot = {"", 0, 0};

static void hear_order(tandem_link *link, tandem_machine *m, uint8_t seq, reader *r, bool has_lot) {
    tandem_order order;
    tandem_lot lot = no_lot;
    char *job, *product = NULL;
    order.machine = m->number;
    order.number = take_head(r, CBOR_UINT, UINT64_MAX);
    order.duration_ms = (uint32_t)take_head(r, CBOR_UINT, UINT32_MAX);
    job = take_text(r, &order.job_length);
    order.data_length = (size_t)take_head(r, CBOR_BYTES, TANDEM_MAX_FRAME);
    order.data = take(r, order.data_length);
    if (has_lot) {
        product = take_text(r, &lot.product_length);
        lot.quantity = (uint32_t)take_head(r, CBOR_UINT, UINT32_MAX);
    }
    if (r->bad || !take_order(link, m, seq, order.number)) return;
    order.job = end_text(job, order.job_length);
    if (has_lot) lot.product = end_text(product, lot.product_length);
    link->lot = &lot;
    link->hooks.start(link->hooks.user, &order);
    link->lot = NULL;
}

static void hear_changeover(tandem_link *link, tandem_machine *m, uint8_t seq, reader *r) {
    tandem_changeover changeover;
    char *job, *from, *to;
    changeover.machine = m->number;
    changeover.number = take_head(r, CBOR_UINT, UINT64_MAX);
    changeover.duration_ms = (uint32_t)take_head(r, CBOR_UINT, UINT32_MAX);
    job = take_text(r, &changeover.job_length);
    from = take_text(r, &changeover.from_length);
    to = take_text(r, &changeover.to_length);
    if (r->bad || !take_order(link, m, seq, changeover.number)) return;
    changeover.job = end_text(job, changeover.job_length);
    changeover.from = end_text(from, changeover.from_length);
    changeover.to = end_text(to, changeover.to_length);
    m->change_over(link->hooks.user, &changeover);
}

static void hear_ack(tandem_machine *m, uint8_t seq) {
    if (!m->unanswered || seq != m->seq) return;
    m->unanswered = false;
    m->wait_ms = PULSE_MS;
    if (m->online) return;
    m->online = true;
    announce(m); /* shows Tandem that it is heard */
}

static void hurry(tandem_link *link) {
    for (int i = 0; i < 2; i++)
        if (link->machines[i].unanswered) link->machines[i].wait_ms = 0;
}

static void hear(tandem_link *link, size_t body_length) {
    reader r = {link->buffer, body_length, false};
    uint64_t items = take_head(&r, CBOR_ARRAY, UINT8_MAX);
    uint8_t type = (uint8_t)take_head(&r, CBOR_UINT, UINT8_MAX);
    tandem_machine *m = find(link, (uint8_t)take_head(&r, CBOR_UINT, UINT8_MAX));
    uint8_t seq = (uint8_t)take_head(&r, CBOR_UINT, UINT8_MAX);
    if (r.bad || items < 3) return;
    if (type == NAK) hurry(link);
    if (!m) return;
    m->heard_at = link->now;
    if (type == HELLO) {
        m->online = false;
        announce(m);
    } else if (type == ACK) {
        hear_ack(m, seq);
    } else if (type == ORDER && items >= 7) {
        hear_order(link, m, seq, &r, items >= 9);
    } else if (type == CHANGEOVER && items >= 8 && m->change_over) {
        hear_changeover(link, m, seq, &r);
    }
}

/* Undoes COBS in place, and returns the length of the body, or 0 if the frame is damaged. */
static size_t unseal(uint8_t *bytes, size_t length) {
    size_t in = 0, out = 0;
    uint32_t crc = 0;
    while (in < length) {
        size_t run = bytes[in++] - 1u;
        if (run > length - in) return 0;
        memmove(bytes + out, bytes + in, run);
        in += run;
        out += run;
        if (run != 254 && in < length) bytes[out++] = 0;
    }
    if (out <= CRC_BYTES) return 0;
    for (int i = 0; i < CRC_BYTES; i++) crc = crc << 8 | bytes[--out];
    return crc == crc32(bytes, out) ? out : 0;
}

static void end_frame(tandem_link *link) {
    size_t body_length = link->received < TANDEM_MAX_FRAME ? unseal(link->buffer, link->received) : 0;
    link->received = 0;
    if (body_length) {
        hear(link, body_length);
    } else if (!link->damaged) { /* only once, so that noise cannot feed on itself */
        send_short(link, NAK, 0, 0);
        hurry(link);
    }
    link->damaged = !body_length;
}

static void pass_time(tandem_link *link, tandem_machine *m) {
    uint32_t seconds = (link->now - m->repair_at) / 1000;
    m->repair_at += seconds * 1000;
    m->repair_s -= seconds < m->repair_s ? seconds : m->repair_s;
    if (m->online && link->now - m->heard_at > SILENCE_MS) {
        m->online = false;
        announce(m);
    }
}

void tandem_init(tandem_link *link, tandem_hooks hooks, uint32_t baud, uint32_t now_ms) {
    memset(link, 0, sizeof *link);
    link->hooks = hooks;
    link->now = now_ms;
    /* Time for 128 bytes of ten bits: this frame, its answer, and an order in between. */
    link->first_retry_ms = TURNAROUND_MS + (baud ? UINT32_C(1280000) / baud : 0);
}

void tandem_add_machine(tandem_link *link, uint8_t machine, tandem_record saved, bool still_working) {
    tandem_machine *m;
    if (machine != 1 && machine != 2) return;
    m = &link->machines[machine - 1];
    m->number = machine;
    m->record = saved;
    m->unanswered = true;
    if (!under_way(m)) return;
    m->record.state = still_working ? TANDEM_STARTED : TANDEM_FAILED;
    if (!still_working) (void)link->hooks.save(link->hooks.user, machine, m->record);
}

void tandem_take_changeovers(tandem_link *link, uint8_t machine, tandem_changeover_hook change_over) {
    tandem_machine *m = find(link, machine);
    if (!m || m->change_over == change_over) return;
    m->change_over = change_over;
    m->online = false; /* only a hello tells of it */
    announce(m);
}

tandem_lot tandem_order_lot(const tandem_link *link) { return link->lot ? *link->lot : no_lot; }

void tandem_poll(tandem_link *link, uint32_t now_ms, const uint8_t *bytes, size_t length) {
    link->now = now_ms;
    /* Time passes first: an order that lay in a buffer while the controller hung must not start. */
    for (int i = 0; i < 2; i++) pass_time(link, &link->machines[i]);
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] != 0 && link->received < TANDEM_MAX_FRAME) link->buffer[link->received++] = bytes[i];
        if (bytes[i] == 0 && link->received > 0) end_frame(link);
    }
    for (int i = 0; i < 2; i++)
        if (link->machines[i].number) send_if_due(link, &link->machines[i]);
}

bool tandem_report(tandem_link *link, uint8_t machine, tandem_state state) {
    tandem_machine *m = find(link, machine);
    tandem_record record;
    if (!m || !under_way(m) || state < TANDEM_STARTED || state > TANDEM_FAILED) return false;
    record.order = m->record.order;
    record.state = state;
    if (state != TANDEM_STARTED && !link->hooks.save(link->hooks.user, machine, record)) return false;
    m->record = record;
    announce(m);
    return true;
}

void tandem_progress(tandem_link *link, uint8_t machine, uint8_t percent, uint32_t pieces) {
    tandem_machine *m = find(link, machine);
    if (!m || !under_way(m)) return;
    m->percent = percent;
    m->pieces = pieces;
}

static void set_down(tandem_link *link, uint8_t machine, bool down, uint32_t repair_s) {
    tandem_machine *m = find(link, machine);
    if (!m || (m->down == down && m->repair_s == repair_s)) return;
    m->down = down;
    m->repair_s = repair_s;
    m->repair_at = link->now;
    announce(m);
}

void tandem_down(tandem_link *link, uint8_t machine, uint32_t repair_s) { set_down(link, machine, true, repair_s); }

void tandem_up(tandem_link *link, uint8_t machine) { set_down(link, machine, false, 0); }

bool tandem_online(const tandem_link *link, uint8_t machine) {
    return (machine == 1 || machine == 2) && link->machines[machine - 1].online;
}
