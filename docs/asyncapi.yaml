asyncapi: 3.0.0
info:
  title: Tandem
  version: "1"
  description: |
    The topics of one cell, seen from the daemon; reference/mqtt.md explains them. tandem/v1 is the default of the setting mqtt.prefix.
    Each payload may also be CBOR of the same shape. An optional field that is null or empty is absent.
    Later versions may add fields, codes and events to what Tandem sends.
defaultContentType: application/json

servers:
  embedded:
    host: 127.0.0.1:1883
    protocol: mqtt
    protocolVersion: 3.1.1

channels:
  jobAdd:
    address: tandem/v1/{cell}/request/job/add
    parameters: &cell {cell: {default: cell1}}
    messages: {jobs: {payload: {$ref: "#/components/schemas/jobs"}}}
  jobImport:
    address: tandem/v1/{cell}/request/job/import
    parameters: *cell
    messages: {jobImport: {payload: {$ref: "#/components/schemas/jobImport"}}}
  jobUpdate:
    address: tandem/v1/{cell}/request/job/update
    parameters: *cell
    messages: {jobUpdate: {payload: {$ref: "#/components/schemas/jobUpdate"}}}
  jobCancel:
    address: tandem/v1/{cell}/request/job/cancel
    parameters: *cell
    messages: {jobCancel: {payload: {$ref: "#/components/schemas/jobCancel"}}}
  jobReopen:
    address: tandem/v1/{cell}/request/job/reopen
    parameters: *cell
    messages: {jobReopen: {payload: {$ref: "#/components/schemas/jobReopen"}}}
  jobQuote:
    address: tandem/v1/{cell}/request/job/quote
    parameters: *cell
    messages: {jobs: {payload: {$ref: "#/components/schemas/jobs"}}}
  jobExplain:
    address: tandem/v1/{cell}/request/job/explain
    parameters: *cell
    messages: {named: {payload: {$ref: "#/components/schemas/named"}}}
  windowAdd:
    address: tandem/v1/{cell}/request/window/add
    parameters: *cell
    messages: {window: {payload: {$ref: "#/components/schemas/window"}}}
  windowCancel:
    address: tandem/v1/{cell}/request/window/cancel
    parameters: *cell
    messages: {named: {payload: {$ref: "#/components/schemas/named"}}}
  windowSkip:
    address: tandem/v1/{cell}/request/window/skip
    parameters: *cell
    messages: {windowSkip: {payload: {$ref: "#/components/schemas/windowSkip"}}}
  windowMove:
    address: tandem/v1/{cell}/request/window/move
    parameters: *cell
    messages: {windowMove: {payload: {$ref: "#/components/schemas/windowMove"}}}
  windowSuggest:
    address: tandem/v1/{cell}/request/window/suggest
    parameters: *cell
    messages: {windowSuggest: {payload: {$ref: "#/components/schemas/windowSuggest"}}}
  windowDone:
    address: tandem/v1/{cell}/request/window/done
    parameters: *cell
    messages: {windowDone: {payload: {$ref: "#/components/schemas/windowDone"}}}
  windowExtend:
    address: tandem/v1/{cell}/request/window/extend
    parameters: *cell
    messages: {windowExtend: {payload: {$ref: "#/components/schemas/windowExtend"}}}
  windowPreset:
    address: tandem/v1/{cell}/request/window/preset
    parameters: *cell
    messages: {windowPreset: {payload: {$ref: "#/components/schemas/windowPreset"}}}
  windowList:
    address: tandem/v1/{cell}/request/window/list
    parameters: *cell
    messages: {windowList: {payload: {$ref: "#/components/schemas/windowList"}}}
  overtimeAdd:
    address: tandem/v1/{cell}/request/overtime/add
    parameters: *cell
    messages: {overtimeAdd: {payload: {$ref: "#/components/schemas/overtime"}}}
  overtimeQuote:
    address: tandem/v1/{cell}/request/overtime/quote
    parameters: *cell
    messages: {overtimeQuote: {payload: {$ref: "#/components/schemas/overtime"}}}
  overtimeCancel:
    address: tandem/v1/{cell}/request/overtime/cancel
    parameters: *cell
    messages: {named: {payload: {$ref: "#/components/schemas/named"}}}
  orderResolve:
    address: tandem/v1/{cell}/request/order/resolve
    parameters: *cell
    messages: {orderResolve: {payload: {$ref: "#/components/schemas/orderResolve"}}}
  changeoverDone:
    address: tandem/v1/{cell}/request/changeover/done
    parameters: *cell
    messages: {changeoverDone: {payload: {$ref: "#/components/schemas/changeoverDone"}}}
  machineMount:
    address: tandem/v1/{cell}/request/machine/mount
    parameters: *cell
    messages: {machineMount: {payload: {$ref: "#/components/schemas/machineMount"}}}
  planGet:
    address: tandem/v1/{cell}/request/plan/get
    parameters: *cell
    messages: {planGet: {payload: {$ref: "#/components/schemas/planGet"}}}
  historyGet:
    address: tandem/v1/{cell}/request/history/get
    parameters: *cell
    messages: {historyGet: {payload: {$ref: "#/components/schemas/historyGet"}}}
  reportGet:
    address: tandem/v1/{cell}/request/report/get
    parameters: *cell
    messages: {reportGet: {payload: {$ref: "#/components/schemas/reportGet"}}}
  learnedGet:
    address: tandem/v1/{cell}/request/learned/get
    parameters: *cell
    messages: {learnedGet: {payload: {$ref: "#/components/schemas/learnedGet"}}}
  learnedReset:
    address: tandem/v1/{cell}/request/learned/reset
    parameters: *cell
    messages: {learnedReset: {payload: {$ref: "#/components/schemas/learnedReset"}}}
  cellPause:
    address: tandem/v1/{cell}/request/cell/pause
    parameters: *cell
    messages: {cellPause: {payload: {$ref: "#/components/schemas/cellPause"}}}
  cellResume:
    address: tandem/v1/{cell}/request/cell/resume
    parameters: *cell
    messages: {bare: {payload: {$ref: "#/components/schemas/bare"}}}
  reply:
    address: tandem/v1/{cell}/reply/{subject}/{verb}
    parameters: {cell: {default: cell1}, subject: {description: As in the request.}, verb: {description: As in the request.}}
    messages: {reply: {payload: {$ref: "#/components/schemas/reply"}}}
  order:
    address: tandem/v1/{cell}/machine/{machine}/order
    parameters: &machine {cell: {default: cell1}, machine: {enum: ["1", "2"]}}
    messages: {order: {payload: {$ref: "#/components/schemas/order"}}}
  query:
    address: tandem/v1/{cell}/machine/{machine}/query
    parameters: *machine
    messages: {query: {payload: {$ref: "#/components/schemas/query"}}}
  report:
    address: tandem/v1/{cell}/machine/{machine}/report
    parameters: *machine
    messages: {report: {payload: {$ref: "#/components/schemas/report"}}}
  plan:
    address: tandem/v1/{cell}/plan
    parameters: *cell
    messages: {plan: {payload: {$ref: "#/components/schemas/plan"}}}
  state:
    address: tandem/v1/{cell}/state
    parameters: *cell
    messages: {state: {payload: {$ref: "#/components/schemas/state"}}}
  status:
    address: tandem/v1/{cell}/status
    parameters: *cell
    messages: {status: {payload: {$ref: "#/components/schemas/status"}}}
  event:
    address: tandem/v1/{cell}/event
    parameters: *cell
    messages: {event: {payload: {$ref: "#/components/schemas/event"}}}

operations:
  jobAdd:
    summary: Adds jobs, all or none.
    action: receive
    channel: {$ref: "#/channels/jobAdd"}
    reply: &reply {channel: {$ref: "#/channels/reply"}}
    bindings: &plain {mqtt: {qos: 1, retain: false}}
  jobImport:
    summary: Adds, updates and cancels jobs to follow another system's list, all or none.
    action: receive
    channel: {$ref: "#/channels/jobImport"}
    reply: *reply
    bindings: *plain
  jobUpdate:
    summary: Changes, holds or rushes a job.
    action: receive
    channel: {$ref: "#/channels/jobUpdate"}
    reply: *reply
    bindings: *plain
  jobCancel:
    summary: Drops a job that has no order out.
    action: receive
    channel: {$ref: "#/channels/jobCancel"}
    reply: *reply
    bindings: *plain
  jobReopen:
    summary: Takes back the end of a job that was scrapped, cancelled, or finished by a person.
    action: receive
    channel: {$ref: "#/channels/jobReopen"}
    reply: *reply
    bindings: *plain
  jobQuote:
    summary: When would these jobs end, and what would they delay? Nothing changes.
    action: receive
    channel: {$ref: "#/channels/jobQuote"}
    reply: *reply
    bindings: *plain
  jobExplain:
    summary: Why does a job end when it does? Nothing changes.
    action: receive
    channel: {$ref: "#/channels/jobExplain"}
    reply: *reply
    bindings: *plain
  windowAdd:
    summary: Adds a window.
    action: receive
    channel: {$ref: "#/channels/windowAdd"}
    reply: *reply
    bindings: *plain
  windowCancel:
    summary: Drops a window with all its occurrences.
    action: receive
    channel: {$ref: "#/channels/windowCancel"}
    reply: *reply
    bindings: *plain
  windowSkip:
    summary: Drops one occurrence.
    action: receive
    channel: {$ref: "#/channels/windowSkip"}
    reply: *reply
    bindings: *plain
  windowMove:
    summary: Fixes a window, or one occurrence, at a start.
    action: receive
    channel: {$ref: "#/channels/windowMove"}
    reply: *reply
    bindings: *plain
  windowSuggest:
    summary: Prices the slots of a movable window. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/windowSuggest"}
    reply: *reply
    bindings: *plain
  windowDone:
    summary: Says that a stop is done.
    action: receive
    channel: {$ref: "#/channels/windowDone"}
    reply: *reply
    bindings: *plain
  windowExtend:
    summary: Gives a stop another end.
    action: receive
    channel: {$ref: "#/channels/windowExtend"}
    reply: *reply
    bindings: *plain
  windowPreset:
    summary: Sets the counts of a window by use.
    action: receive
    channel: {$ref: "#/channels/windowPreset"}
    reply: *reply
    bindings: *plain
  windowList:
    summary: Lists the stops in a range. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/windowList"}
    reply: *reply
    bindings: *plain
  overtimeAdd:
    summary: Adds working time outside the hours.
    action: receive
    channel: {$ref: "#/channels/overtimeAdd"}
    reply: *reply
    bindings: *plain
  overtimeQuote:
    summary: Says what overtime would gain. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/overtimeQuote"}
    reply: *reply
    bindings: *plain
  overtimeCancel:
    summary: Withdraws overtime.
    action: receive
    channel: {$ref: "#/channels/overtimeCancel"}
    reply: *reply
    bindings: *plain
  orderResolve:
    summary: Settles an order that its machine never answers.
    action: receive
    channel: {$ref: "#/channels/orderResolve"}
    reply: *reply
    bindings: *plain
  changeoverDone:
    summary: Says that the changeover under way on a machine is done.
    action: receive
    channel: {$ref: "#/channels/changeoverDone"}
    reply: *reply
    bindings: *plain
  machineMount:
    summary: Corrects what a machine is set up for.
    action: receive
    channel: {$ref: "#/channels/machineMount"}
    reply: *reply
    bindings: *plain
  planGet:
    summary: Gives a part of the plan. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/planGet"}
    reply: *reply
    bindings: *plain
  historyGet:
    summary: Gives a page of the history. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/historyGet"}
    reply: *reply
    bindings: *plain
  reportGet:
    summary: Reports on a shift, a day or a range. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/reportGet"}
    reply: *reply
    bindings: *plain
  learnedGet:
    summary: Gives the learned times. Nothing changes.
    action: receive
    channel: {$ref: "#/channels/learnedGet"}
    reply: *reply
    bindings: *plain
  learnedReset:
    summary: Forgets learned times.
    action: receive
    channel: {$ref: "#/channels/learnedReset"}
    reply: *reply
    bindings: *plain
  cellPause:
    summary: Stops the sending of orders.
    action: receive
    channel: {$ref: "#/channels/cellPause"}
    reply: *reply
    bindings: *plain
  cellResume:
    summary: Ends a pause, and lets a machine at its failure limit take orders again.
    action: receive
    channel: {$ref: "#/channels/cellResume"}
    reply: *reply
    bindings: *plain
  order:
    summary: Start this operation now. It is repeated under the same number until a report with that number arrives.
    action: send
    channel: {$ref: "#/channels/order"}
    bindings: *plain
  query:
    summary: Repeat your last report.
    action: send
    channel: {$ref: "#/channels/query"}
    bindings: *plain
  report:
    summary: What a machine did.
    action: receive
    channel: {$ref: "#/channels/report"}
    bindings: *plain
  plan:
    summary: The forecast for all open jobs.
    action: send
    channel: {$ref: "#/channels/plan"}
    bindings: &retained {mqtt: {qos: 1, retain: true}}
  state:
    summary: What each machine does, or why it is idle.
    action: send
    channel: {$ref: "#/channels/state"}
    bindings: *retained
  status:
    summary: Whether the daemon is there. Also its last will.
    action: send
    channel: {$ref: "#/channels/status"}
    bindings: *retained
  event:
    summary: Something that people or programs may want to know.
    action: send
    channel: {$ref: "#/channels/event"}
    bindings: *plain

components:
  schemas:
    # Values that Tandem reads.
    id: &id {type: [string, integer], maxLength: 128}
    duration: &duration {type: [number, string, "null"], minimum: 0, description: "Seconds, or text such as 1h30m, 45 min, PT90S or 01:30:00."}
    moment: &moment {type: [number, string, "null"], description: "RFC 3339, a local time in the cell's zone, or Unix seconds or milliseconds."}
    ref: &ref {description: "Any value of up to 1,024 bytes. The reply echoes it."}
    data: &data {type: [object, "null"], description: "Up to 2,048 bytes, handed to the machines untouched."}
    weight: &weight {type: [number, string, "null"], minimum: 0, maximum: 1000000}
    product: &product {type: [string, integer, "null"], maxLength: 128, description: "A product's id, or none."}
    quantity: &quantity {type: [integer, string, "null"], minimum: 1, maximum: 1000000000}

    # Values that Tandem writes.
    time: &time {type: string, format: date-time, description: In UTC.}
    seconds: &seconds {type: number, minimum: 0, description: Seconds.}
    count: &count {type: integer, minimum: 0}
    text: &text {type: string}
    texts: &texts {type: array, items: *text}
    flag: &flag {type: boolean}
    machine: &which {type: integer, enum: [1, 2]}
    orderNumber: &number {type: integer, minimum: 1}
    jobState: &jobState {type: string, enum: [waiting, held, unplanned, machine1, between, machine2, done, scrapped, cancelled]}

    # Requests and reports.
    job:
      type: object
      required: [id]
      allOf: &timesGiven
        - anyOf: [{required: [p1]}, {required: [cycle1]}, {required: [product]}]
        - anyOf: [{required: [p2]}, {required: [cycle2]}, {required: [product]}]
      additionalProperties: false
      properties: {id: *id, p1: *duration, p2: *duration, release: *moment, due: *moment, weight: *weight, data: *data, product: *product, quantity: *quantity,
        cycle1: *duration, cycle2: *duration, setup1: *duration, setup2: *duration, min_wait: *duration, max_wait: *duration}
    jobList: {type: array, minItems: 1, maxItems: 10000, items: {$ref: "#/components/schemas/job"}}
    jobImport:
      type: object
      required: [jobs]
      additionalProperties: false
      properties:
        ref: *ref
        jobs: {type: array, maxItems: 10000, items: {$ref: "#/components/schemas/job"}}
        mode: {type: string, enum: [add, update, sync]}
        source: *id
        confirm: *flag
        dry_run: *flag
    jobs:
      oneOf:
        - type: object
          required: [id]
          allOf: *timesGiven
          additionalProperties: false
          properties: {ref: *ref, id: *id, p1: *duration, p2: *duration, release: *moment, due: *moment, weight: *weight, data: *data, product: *product, quantity: *quantity,
            cycle1: *duration, cycle2: *duration, setup1: *duration, setup2: *duration, min_wait: *duration, max_wait: *duration}
        - type: object
          required: [jobs]
          additionalProperties: false
          properties: {ref: *ref, jobs: {$ref: "#/components/schemas/jobList"}}
        - $ref: "#/components/schemas/jobList"
    jobUpdate:
      type: object
      required: [id]
      additionalProperties: false
      properties:
        ref: *ref
        id: *id
        p1: *duration
        p2: *duration
        release: *moment
        due: {type: [number, string, "null"], description: "A time, or none to drop the due date."}
        weight: *weight
        data: {type: [object, string, "null"], description: "An object, or none to drop the data."}
        product: *product
        quantity: *quantity
        cycle1: &ownTime {type: [number, string, "null"], minimum: 0, description: "A duration, or none to drop the job's own value."}
        cycle2: *ownTime
        setup1: *ownTime
        setup2: *ownTime
        min_wait: *ownTime
        max_wait: *ownTime
        hold: {type: [boolean, "null"]}
        next: {type: [boolean, "null"]}
        before: {type: [string, integer, "null"], maxLength: 128, description: "The id of the job that it is to start before, or none."}
        if_state: &seenState {enum: [waiting, held, unplanned, machine1, between, machine2, null]}
        dry_run: &dryRun {type: [boolean, "null"]}
    named:
      type: object
      required: [id]
      additionalProperties: false
      properties: {ref: *ref, id: *id}
    jobCancel:
      type: object
      required: [id]
      additionalProperties: false
      properties: {ref: *ref, id: *id, scrap: {type: [boolean, "null"]}, if_state: *seenState, dry_run: *dryRun}
    jobReopen:
      type: object
      required: [id]
      additionalProperties: false
      properties:
        ref: *ref
        id: *id
        machine: *which
        dry_run: *dryRun
        data: {type: [object, string, "null"], description: "An object, or none to drop the data."}
    planGet:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref, offset: *count, limit: *count, revision: *count}
    historyGet:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref, from: *moment, to: *moment, kind: {type: [string, array], items: *text}, machine: *which, job: *id, product: *product, event: *text,
        newest: *flag, after: *count, limit: *count}
    reportGet:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref, shift: *moment, day: *moment, from: *moment, to: *moment, by: {type: string, enum: [hour, shift, day]}}
    learnedGet:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref, product: *product, after: *product}
    learnedReset:
      type: object
      additionalProperties: false
      properties: {ref: *ref, product: *product, machine: *which, all: *flag}
    cellPause:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref, finish: {type: [boolean, "null"]}}
    window:
      type: object
      additionalProperties: false
      properties:
        ref: *ref
        id: *id
        machine: &stopped {enum: [1, 2, "1", "2", both, null]}
        kind: &kind {enum: [maintenance, break, null]}
        duration: *duration
        start: *moment
        end: *moment
        cron: {type: [string, "null"]}
        earliest: *moment
        latest: *moment
        every_running: *duration
        every_jobs: &limit {type: [integer, "null"], minimum: 0}
        every_pieces: *limit
        every_elapsed: *duration
        early: {type: [string, number, "null"], description: 'A share, as "20%" or 0.2.'}
        overlap: &optionalFlag {type: [boolean, "null"]}
        from: {type: [string, "null"], description: A date.}
        every_weeks: *limit
        hours: &hours {type: [string, array, "null"]}
        crew: &crew {type: [string, integer, "null"]}
        confirm: *optionalFlag
      anyOf:
        - {title: Fixed by its end, required: [start, end]}
        - {title: Fixed, required: [start, duration]}
        - {title: Recurring, required: [cron, duration]}
        - {title: Movable, required: [latest, duration]}
        - {title: By running time, required: [machine, every_running, duration]}
        - {title: By jobs, required: [machine, every_jobs, duration]}
        - {title: By pieces, required: [machine, every_pieces, duration]}
        - {title: By the time since the last service, required: [machine, every_elapsed, duration]}
    windowDone:
      type: object
      required: [id]
      additionalProperties: false
      properties: {ref: *ref, id: *id, occurrence: *moment}
    windowExtend:
      type: object
      required: [id]
      additionalProperties: false
      properties: {ref: *ref, id: *id, occurrence: *moment, end: *moment, duration: *duration}
    windowPreset:
      type: object
      required: [id]
      additionalProperties: false
      properties: {ref: *ref, id: *id, running: *duration, jobs: *limit, pieces: *limit, last_service: *moment}
    windowList:
      type: object
      additionalProperties: false
      properties: {ref: *ref, from: *moment, until: *moment, breaks: *optionalFlag}
    overtime:
      type: object
      required: [start]
      additionalProperties: false
      properties: {ref: *ref, id: *id, start: *moment, end: *moment, duration: *duration}
    windowSkip:
      type: object
      required: [id, occurrence]
      additionalProperties: false
      properties: {ref: *ref, id: *id, occurrence: *moment}
    windowMove:
      type: object
      required: [id, start]
      additionalProperties: false
      properties: {ref: *ref, id: *id, occurrence: *moment, start: *moment}
    windowSuggest:
      type: object
      additionalProperties: false
      properties: {ref: *ref, id: *id, machine: *stopped, kind: *kind, duration: *duration, earliest: *moment, latest: *moment, occurrence: *moment, hours: *hours, crew: *crew}
      anyOf:
        - {title: A new window, required: [latest, duration]}
        - {title: A known window, required: [id]}
    orderResolve:
      type: object
      required: [order, outcome]
      additionalProperties: false
      properties: {ref: *ref, order: *number, outcome: {type: string, enum: [finished, failed, redo]}}
    changeoverDone:
      type: object
      required: [machine]
      additionalProperties: false
      properties: {ref: *ref, machine: *which, job: *id, to: *id}
    machineMount:
      type: object
      required: [machine, product]
      additionalProperties: false
      properties: {ref: *ref, machine: *which, product: *product}
    bare:
      description: The payload may also be empty.
      type: object
      additionalProperties: false
      properties: {ref: *ref}
    report:
      description: A machine may send its order back whole, with the state added. Other fields are ignored.
      type: object
      properties:
        progress: {type: [number, "null"], minimum: 0, maximum: 1, description: "The share of the work that is done. With this or pieces, a missing state means started."}
        pieces: {type: [integer, "null"], minimum: 0, description: "The pieces done so far, or with finished the good ones."}
        state: {type: string, enum: [accepted, started, finished, failed, down, up], description: "Tandem also reads done, complete and completed as finished."}
        order: *count
        until: *moment
        expected: *moment
        reason: {description: "Text, a code or an object. The first 140 bytes are kept."}
        start_by: *moment
        status: {description: Read in place of a missing state.}
        lock: {type: [boolean, "null"], description: "With a down over HTTP: only a person can end the breakdown."}
        machine: *which
        job: *id
        duration: *duration
        data: *data
        product: *product
        quantity: *quantity
        kind: *text
        from: *product
        to: *product
        ref: *ref
      anyOf:
        - {title: About an order, required: [order]}
        - {title: A finished job, required: [job, state], properties: {state: {enum: [finished]}}}
        - {title: About the machine, required: [state], properties: {state: {enum: [down, up]}}}

    # Replies.
    reply:
      type: object
      required: [ok]
      properties:
        ref: *ref
        ok: *flag
        duplicate: *flag
        error: {$ref: "#/components/schemas/error"}
        jobs: {type: array, items: {$ref: "#/components/schemas/jobStatus"}}
        quote: {$ref: "#/components/schemas/quote"}
        import:
          type: object
          required: [added, changed, cancelled, under_way, ended, unchanged, changes]
          properties:
            added: *count
            changed: *count
            cancelled: *count
            under_way: *count
            ended: *count
            unchanged: *count
            dry_run: *flag
            changes:
              type: array
              items:
                type: object
                required: [id, change]
                properties: {id: *text, change: {type: string, enum: [added, changed, cancelled, under_way, ended]}, fields: *texts, changed: *texts}
        explanation: {$ref: "#/components/schemas/explanation"}
        window: {$ref: "#/components/schemas/stop"}
        skipped: {$ref: "#/components/schemas/stop"}
        maintenance:
          type: object
          required: [from, until, stops]
          properties:
            from: *time
            until: *time
            omitted: *count
            usage: {type: array, items: {$ref: "#/components/schemas/usage"}}
            stops:
              type: array
              items:
                type: object
                required: [id, kind, start, end, status, uid]
                properties: {id: *text, machine: *which, kind: {type: string, enum: [maintenance, break, overtime]}, start: *time, end: *time, provisional: *flag,
                  status: {type: string, enum: [overdue, overrun, under_way, planned, provisional, estimated, skipped]},
                  uid: *text, window: *text, occurrence: *time, crew: *text, confirm: *flag}
        gain:
          type: object
          required: [added, saved_cost, finish_sooner, sooner, late_before, late_after, made_on_time]
          properties: {added: {type: number}, saved_cost: {type: number}, finish_sooner: {type: number}, sooner: *count, late_before: *count, late_after: *count,
            made_on_time: *texts, made_planned: *texts}
        conflicts:
          type: array
          items:
            type: object
            required: [machine, job, end]
            properties: {machine: *which, order: *number, job: *text, end: *time}
        options:
          type: array
          items:
            type: object
            required: [start, end, added_cost, finish_delay, made_late]
            properties: {start: *time, end: *time, added_cost: {type: number}, finish_delay: {type: number}, made_late: *texts,
              delay_minutes: {type: number}, off_hours: *flag, cause: *text}
        curve:
          type: array
          items:
            type: object
            required: [start, added_cost]
            properties: {start: *time, added_cost: {type: number}}
        notes: *texts
        plan: {$ref: "#/components/schemas/plan"}
        history:
          type: object
          required: [entries]
          properties:
            entries: &entries {type: array, items: {$ref: "#/components/schemas/historyEntry"}}
            next: *number
            unfinished: *entries
        report: {$ref: "#/components/schemas/productionReport"}
        learned:
          type: object
          required: [times]
          properties:
            next: *text
            times:
              type: array
              items:
                type: object
                required: [product, machine, kind, factor, lots, seen, planned, learned, used]
                properties: {product: *text, machine: *which, kind: {type: string, enum: [operation, changeover]}, factor: {type: number}, lots: *count, seen: *count,
                  planned: *seconds, learned: *seconds, per_piece: *flag, used: *flag}
        omitted: *count
        no_dates: *text
      oneOf:
        - {title: Done, properties: {ok: {const: true}}, not: {required: [error]}}
        - {title: Refused, properties: {ok: {const: false}}, required: [error]}
    historyEntry:
      type: object
      required: [kind, start, end]
      properties: {number: *number, kind: {type: string, enum: [operation, changeover, breakdown, maintenance, job, state, shift, event]}, start: *time, end: *time,
        machine: *which, job: *text, order: *number, window: *text, product: *text, from: *text, quantity: *count, pieces: *count,
        planned: *seconds, expected: *seconds, real: *seconds, planned_start: *time, due: *time, measured: *flag, outcome: *text, reason: *text, by_hand: *flag, withdrawn: *flag,
        state: *text, event: *text, message: *text, login: *text, jobs: *count, planned_jobs: *count, planned_pieces: *count}
    production:
      type: object
      required: [start, end, jobs_done, pieces_done, machines]
      properties: &production
        start: *time
        end: *time
        jobs_done: *count
        pieces_done: *count
        jobs_scrapped: *count
        pieces_scrapped: *count
        jobs_cancelled: *count
        jobs_with_due: *count
        jobs_late: *count
        on_time: {type: number}
        flow_time: *seconds
        machines:
          type: array
          items:
            type: object
            required: [machine, time]
            properties: {machine: *which, time: {type: object, additionalProperties: *seconds}, operations: *count, failed: *count, changeovers: *count, breakdowns: *count,
              availability: {type: number}, performance: {type: number}, quality: {type: number}, oee: {type: number}}
    productionReport:
      type: object
      required: [timezone, start, end, jobs_done, pieces_done, machines, stops, products, shifts]
      properties:
        <<: *production
        timezone: *text
        periods: {type: array, items: {$ref: "#/components/schemas/production"}}
        stops:
          type: array
          items: {type: object, properties: {machine: *which, state: *text, reason: *text, count: *count, seconds: *seconds}}
        products:
          type: array
          items: {type: object, properties: {product: *text, machine: *which, kind: *text, count: *count, pieces: *count, planned: *seconds, expected: *seconds, real: *seconds}}
        shifts:
          type: array
          items: {type: object, properties: {start: *time, end: *time, jobs_planned: *count, jobs_done: *count, pieces_planned: *count, pieces_done: *count}}
    error:
      type: object
      required: [code, field, message]
      properties:
        code:
          type: string
          enum: [malformed, invalid, limit, unknown_request, not_found, conflict, too_late, unplannable, unconfirmed, retained, busy, storage, internal]
        field: *text
        message: *text
        outcome_unknown: *flag
    jobStatus:
      type: object
      required: [id, state]
      properties: {id: *text, state: *jobState, end2: *time, late: *seconds, duplicate: *flag, provisional: *flag, ended: *time, reason: *text,
        end2_p90: *time, on_time: &chance {type: number, minimum: 0, maximum: 1}}
    quote:
      type: object
      required: [added_cost, delayed, delays]
      properties:
        added_cost: {type: number}
        delayed: *count
        delay_minutes: {type: number}
        made_late: *count
        made_on_time: *texts
        delays:
          type: array
          items:
            type: object
            required: [id, seconds]
            properties: {id: *text, seconds: *seconds, made_late: *flag}
    explanation:
      type: object
      required: [id, state, work_minutes, causes, summary]
      properties:
        id: *text
        state: *jobState
        end2: *time
        end2_p90: *time
        on_time: *chance
        late: *seconds
        duplicate: *flag
        provisional: *flag
        ended: *time
        reason: *text
        arrived: *time
        due: *time
        work_minutes: {type: number}
        summary: *text
        job:
          type: object
          required: [p1, p2, weight]
          properties: {p1: *seconds, p2: *seconds, weight: {type: number}, product: *text, quantity: *count, release: *time, due: *time, before: *text, data: {type: object}}
        causes:
          type: array
          items:
            type: object
            required: [kind, minutes, text]
            properties:
              kind: {type: string, enum: [release, hold, window, breakdown, jobs_ahead, pause, overrun, changeover, min_wait, buffer_full, waiting]}
              machine: *which
              window: *text
              jobs: *texts
              minutes: {type: number}
              text: *text

    # All else that Tandem sends.
    order:
      type: object
      required: [order, machine, job, duration]
      properties:
        order: *number
        machine: *which
        job: *text
        duration: *seconds
        start_by: *time
        data: {type: object}
        product: *text
        quantity: *count
        kind: {type: string, enum: [changeover], description: Absent in an order for work.}
        from: *text
        to: *text
    query:
      type: object
      required: [machine, order]
      properties: {machine: *which, order: *number}
    status:
      type: object
      required: [online]
      properties: {online: *flag}
    plan:
      type: object
      required: [revision, start, cost, lower_bound, optimal, method, seconds, flow_time, makespan, tardiness, total_completion, moved, windows, jobs, unplanned]
      properties:
        revision: *count
        start: *time
        cost: {type: number}
        lower_bound: {type: number}
        optimal: *flag
        overtaking: *flag
        bound_covers: *text
        method: *text
        seconds: *seconds
        flow_time: *seconds
        makespan: *seconds
        tardiness: *seconds
        total_completion: *seconds
        moved: *count
        assumptions: *texts
        offset: *count
        omitted: *count
        no_dates: *text
        windows: {type: array, items: {$ref: "#/components/schemas/stop"}}
        jobs:
          type: array
          items:
            type: object
            required: [id, state, start1, end1, start2, end2]
            properties: {id: *text, state: *jobState, start1: *time, end1: *time, start2: *time, end2: *time, due: *time, late: *seconds, next: *flag,
              product: *text, quantity: *count, leaves1: *time, position2: *count, before: *text, end2_p90: *time, on_time: *chance}
        changeovers: {type: array, items: {$ref: "#/components/schemas/changeover"}}
        unplanned:
          type: array
          items:
            type: object
            required: [id, state, reason]
            properties: {id: *text, state: *jobState, reason: *text, product: *text, quantity: *count, due: *time, between: *flag, before: *text}
    changeover:
      description: A product that is not known is left out. Only a changeover under way has by and order.
      type: object
      required: [machine, job, start, end]
      properties: {machine: *which, job: *text, from: *text, to: *text, start: *time, end: *time, by: {type: string, enum: [operator, order, timer]}, order: *number}
    stop:
      description: One occurrence of a window. Without a machine it stops both.
      type: object
      required: [id, kind]
      properties: {id: *text, machine: *which, kind: {type: string, enum: [maintenance, break, overtime]}, start: *time, end: *time, provisional: *flag}
    usage:
      type: object
      required: [window, machine, running, jobs, wear]
      properties: {window: *text, machine: *which, running: *seconds, every_running: *seconds, jobs: *count, every_jobs: *count,
        pieces: *count, every_pieces: *count, since: *time, every_elapsed: *seconds, early: {type: number}, wear: {type: number}}
    state:
      type: object
      required: [time, timezone, transfer, paused, open_jobs, late_jobs, machines]
      properties:
        time: *time
        timezone: *text
        transfer: {type: string, enum: [buffer, no-wait, blocking]}
        paused: *flag
        finishing: *flag
        catalogue: *flag
        warnings: *texts
        open_jobs: *count
        late_jobs: *count
        buffer: *texts
        buffer_size: *count
        overtaking: *flag
        machines: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/components/schemas/machineState"}}
        usage: {type: array, items: {$ref: "#/components/schemas/usage"}}
    machineState:
      type: object
      required: [machine, status, feedback, link_up]
      properties:
        machine: *which
        status: {type: string, enum: [idle, ordered, running, overrun, changeover, down]}
        current: {$ref: "#/components/schemas/operation"}
        next: {$ref: "#/components/schemas/operation"}
        idle: {$ref: "#/components/schemas/idle"}
        feedback: {type: string, enum: [reports, timer, manual]}
        name: *text
        down_reasons: *texts
        link_up: *flag
        link_reason: *text
        reason: *text
        reports_itself: *flag
        mounted: *text
        changeover: {$ref: "#/components/schemas/changeover"}
    operation:
      type: object
      required: [job, start, end]
      properties: {order: *number, job: *text, start: *time, end: *time, remaining: *seconds, product: *text, quantity: *count, progress: {type: number}, pieces: *count,
        data: {type: object}}
    idle:
      type: object
      required: [code, reason]
      properties:
        code:
          type: string
          enum: [no_jobs, upstream, release, settling, window, gap, no_wait, blocked, down, paused, link, operator, clock, storage, failing, expiring, part_left,
            changeover, min_wait, max_wait, not_set_up, not_started]
        job: *text
        reason: *text
        until: *time
    event:
      type: object
      required: [time, event, message]
      properties:
        time: *time
        event:
          type: string
          enum: [job_done, job_scrapped, job_cancelled, job_at_risk, job_unplanned, longest_wait, operation_failed, overrun,
            no_wait_broken, order_unanswered, order_forgotten, order_resolved, report_refused, import_done, import_refused, machine_down, machine_up,
            link_lost, link_restored, window_due, window_fixed, window_missed, window_covered, window_overrun, window_extended, window_done, window_opportunity,
            paused, resumed, clock_behind, clock_stepped,
            storage_fault, storage_ok, state_recovered, job_on_time, job_reopened, late_start, machine_failing, machine_overruled,
            report_conflict, controller_ahead, warning, changeover_due, changeover_done, changeover_failed, mounted, max_wait_passed]
        job: *text
        machine: *which
        order: *number
        window: *text
        reopen_at: {type: array, items: *which}
        message: *text
