-- The tables live in schedd_internal and may change with any release. The views
-- in schedd are the public interface: they only ever gain columns. A view of one
-- table joins read_only, as PostgreSQL would otherwise let an UPDATE through it.

-- +goose Up

CREATE TABLE schedd_internal.line (
    name              text PRIMARY KEY,
    settings          jsonb NOT NULL,
    -- Raised by every trigger. A plan names the revision that it was made from.
    revision          bigint NOT NULL DEFAULT 0,
    settings_revision bigint NOT NULL DEFAULT 0,
    -- The one River job that may solve this line. Any other does nothing.
    job_id            bigint,
    current_plan_id   bigint,
    last_run_at       timestamptz,
    error             text,
    cron              text NOT NULL DEFAULT '',
    -- Ticks up to this instant have run, or were due before the cron was set.
    ticked_at         timestamptz NOT NULL,
    next_run_at       timestamptz,
    removed           boolean NOT NULL DEFAULT false
);

-- Triggers that no solve has answered yet.
CREATE TABLE schedd_internal.request (
    line         text NOT NULL REFERENCES schedd_internal.line,
    revision     bigint NOT NULL,
    trigger      text NOT NULL CHECK (trigger IN ('file', 'cron', 'parameters', 'manual')),
    requested_at timestamptz NOT NULL,
    -- On the database's clock, which all hosts share.
    raised_at    timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (line, revision)
);

-- Solves under way. Apart from line, so that a sign of life never waits for its lock.
CREATE TABLE schedd_internal.lease (
    job_id     bigint PRIMARY KEY,
    worker     text NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE schedd_internal.file (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text NOT NULL,
    line        text,
    lines       text[] NOT NULL DEFAULT '{}',
    status      text NOT NULL CHECK (status IN ('accepted', 'rejected')),
    error       text,
    report      text,
    warnings    text[] NOT NULL DEFAULT '{}',
    received_at timestamptz NOT NULL,
    bytes       bigint NOT NULL,
    added       integer NOT NULL DEFAULT 0,
    updated     integer NOT NULL DEFAULT 0,
    closed      integer NOT NULL DEFAULT 0,
    unchanged   integer NOT NULL DEFAULT 0,
    skipped     integer NOT NULL DEFAULT 0,
    unrouted    integer NOT NULL DEFAULT 0,
    -- What a held-back snapshot says, until it is accepted.
    held        json,
    kept_as     text UNIQUE,
    -- These three recognise the file for as long as it is still in the inbox.
    inbox_path  bytea,
    fingerprint bytea,
    incarnation text
);
CREATE INDEX ON schedd_internal.file (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE INDEX ON schedd_internal.file (id) WHERE status = 'rejected';
CREATE INDEX ON schedd_internal.file (id) WHERE held IS NOT NULL;
CREATE INDEX ON schedd_internal.file (received_at) WHERE status = 'accepted' AND kept_as IS NOT NULL;

CREATE TABLE schedd_internal.skipped_row (
    file_id     bigint NOT NULL REFERENCES schedd_internal.file,
    row_number  integer NOT NULL,
    column_name text NOT NULL,
    value       text NOT NULL,
    problem     text NOT NULL
);
CREATE INDEX ON schedd_internal.skipped_row (file_id);

CREATE TABLE schedd_internal.work_order (
    line        text NOT NULL REFERENCES schedd_internal.line,
    order_id    text NOT NULL,
    arrival     bigint GENERATED ALWAYS AS IDENTITY,
    -- The whole order. The columns below repeat parts of it for the views.
    body        jsonb NOT NULL,
    status      text NOT NULL,
    duration    interval NOT NULL,
    due_at      timestamptz,
    release_at  timestamptz,
    started_at  timestamptz,
    finished_at timestamptz,
    received_at timestamptz,
    updated_at  timestamptz NOT NULL,
    ended_at    timestamptz,
    file_id     bigint NOT NULL,
    PRIMARY KEY (line, order_id)
);
CREATE INDEX ON schedd_internal.work_order (line, ended_at);

CREATE TABLE schedd_internal.service (
    line        text NOT NULL REFERENCES schedd_internal.line,
    serviced_at timestamptz NOT NULL,
    reference   text NOT NULL,
    file_id     bigint,
    PRIMARY KEY (line, serviced_at, reference)
);

CREATE TABLE schedd_internal.plan (
    id                    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    line                  text NOT NULL REFERENCES schedd_internal.line,
    revision              bigint NOT NULL,
    previous_plan_id      bigint,
    created_at            timestamptz NOT NULL,
    trigger               text NOT NULL,
    origin                timestamptz NOT NULL,
    model                 text NOT NULL,
    algorithm             text NOT NULL,
    time_unit             text NOT NULL,
    objective             text NOT NULL,
    value                 double precision NOT NULL,
    lower_bound           double precision NOT NULL,
    gap                   double precision NOT NULL,
    optimal               boolean NOT NULL,
    warm_started          boolean NOT NULL,
    secondary_objective   text,
    secondary_value       double precision,
    secondary_lower_bound double precision,
    baseline_value        double precision,
    baseline_secondary    double precision,
    baseline_late_orders  integer,
    baseline_services     integer,
    orders                integer NOT NULL,
    late_orders           integer NOT NULL,
    services              integer NOT NULL,
    machines              text[] NOT NULL,
    ends_at               timestamptz,
    length                interval NOT NULL,
    frozen_until          timestamptz,
    seed                  numeric NOT NULL,
    threads               integer NOT NULL,
    solve_time            interval NOT NULL,
    solved_by             text NOT NULL,
    UNIQUE (line, revision)
);
CREATE INDEX ON schedd_internal.plan (line, id);
CREATE INDEX ON schedd_internal.plan (created_at);
ALTER TABLE schedd_internal.line ADD FOREIGN KEY (current_plan_id) REFERENCES schedd_internal.plan;

-- The plan as the solver wrote it, with all that went into it.
CREATE TABLE schedd_internal.plan_record (
    plan_id  bigint PRIMARY KEY REFERENCES schedd_internal.plan ON DELETE CASCADE,
    settings jsonb NOT NULL,
    book     json NOT NULL,
    plan     json NOT NULL
);

CREATE TABLE schedd_internal.slot (
    plan_id         bigint NOT NULL REFERENCES schedd_internal.plan ON DELETE CASCADE,
    ordinal         integer NOT NULL,
    machine         text NOT NULL,
    kind            text NOT NULL,
    order_id        text,
    family          text,
    position        integer,
    run             integer NOT NULL,
    start_at        timestamptz NOT NULL,
    end_at          timestamptz NOT NULL,
    duration        interval NOT NULL,
    normal_duration interval,
    lost_time       interval,
    lost_to         text,
    due_at          timestamptz,
    late_by         interval,
    late_reason     text,
    started_at      timestamptz,
    frozen          boolean NOT NULL,
    PRIMARY KEY (plan_id, ordinal)
);

CREATE TABLE schedd_internal.change (
    plan_id       bigint NOT NULL REFERENCES schedd_internal.plan ON DELETE CASCADE,
    ordinal       integer NOT NULL,
    kind          text NOT NULL,
    order_id      text NOT NULL,
    from_machine  text,
    to_machine    text,
    from_start_at timestamptz,
    to_start_at   timestamptz,
    PRIMARY KEY (plan_id, ordinal)
);

CREATE VIEW schedd.plans AS
SELECT p.id AS plan_id, p.line, p.created_at, p.trigger, p.algorithm, p.objective, p.value, p.lower_bound,
    p.optimal, p.warm_started, p.id IS NOT DISTINCT FROM l.current_plan_id AS is_current, p.gap,
    p.baseline_value, p.baseline_value - p.value AS saving, p.baseline_late_orders, p.baseline_services,
    p.secondary_objective, p.secondary_value, p.secondary_lower_bound,
    p.baseline_secondary AS secondary_baseline_value, p.orders, p.late_orders, p.services, p.model,
    p.time_unit, p.origin, p.ends_at, p.frozen_until, p.previous_plan_id, p.revision, p.seed, p.threads,
    p.solve_time, p.solved_by
FROM schedd_internal.plan p
JOIN schedd_internal.line l ON l.name = p.line;

COMMENT ON VIEW schedd.plans IS 'One row per stored plan. A plan never changes.';
COMMENT ON COLUMN schedd.plans.plan_id IS 'The plan''s number. A line''s later plans have higher ones.';
COMMENT ON COLUMN schedd.plans.line IS 'The line.';
COMMENT ON COLUMN schedd.plans.created_at IS 'When the plan was stored.';
COMMENT ON COLUMN schedd.plans.trigger IS 'What led to it: file, parameters, manual or cron; of several, the first in this list.';
COMMENT ON COLUMN schedd.plans.algorithm IS 'The algorithm that ran.';
COMMENT ON COLUMN schedd.plans.objective IS 'What was minimised: makespan, total_completion or weighted_tardiness.';
COMMENT ON COLUMN schedd.plans.value IS 'The objective''s value, in time_unit.';
COMMENT ON COLUMN schedd.plans.lower_bound IS 'A value that no plan can beat.';
COMMENT ON COLUMN schedd.plans.optimal IS 'True only when no better plan exists, by proof.';
COMMENT ON COLUMN schedd.plans.warm_started IS 'Whether the search began from the previous plan.';
COMMENT ON COLUMN schedd.plans.is_current IS 'Whether this is the line''s newest plan.';
COMMENT ON COLUMN schedd.plans.gap IS '(value - lower_bound) / value; 0.01 is 1%.';
COMMENT ON COLUMN schedd.plans.baseline_value IS 'The objective with the orders in arrival order and services at a fixed interval.';
COMMENT ON COLUMN schedd.plans.saving IS 'baseline_value - value, in time_unit.';
COMMENT ON COLUMN schedd.plans.baseline_late_orders IS 'Late orders in the baseline.';
COMMENT ON COLUMN schedd.plans.baseline_services IS 'Services in the baseline.';
COMMENT ON COLUMN schedd.plans.secondary_objective IS 'The objective that breaks ties, if there is one.';
COMMENT ON COLUMN schedd.plans.secondary_value IS 'Its value, in time_unit.';
COMMENT ON COLUMN schedd.plans.secondary_lower_bound IS 'Its lower bound.';
COMMENT ON COLUMN schedd.plans.secondary_baseline_value IS 'Its value in the baseline.';
COMMENT ON COLUMN schedd.plans.orders IS 'Orders planned.';
COMMENT ON COLUMN schedd.plans.late_orders IS 'Orders that miss their due date.';
COMMENT ON COLUMN schedd.plans.services IS 'Services planned.';
COMMENT ON COLUMN schedd.plans.model IS 'The line''s model.';
COMMENT ON COLUMN schedd.plans.time_unit IS 'second, minute, hour or day.';
COMMENT ON COLUMN schedd.plans.origin IS 'The instant from which the plan counts.';
COMMENT ON COLUMN schedd.plans.ends_at IS 'When the last slot ends.';
COMMENT ON COLUMN schedd.plans.frozen_until IS 'The end of the frozen zone.';
COMMENT ON COLUMN schedd.plans.previous_plan_id IS 'The plan that this one replaced.';
COMMENT ON COLUMN schedd.plans.revision IS 'How many triggers the line had had when its orders were read.';
COMMENT ON COLUMN schedd.plans.seed IS 'The search''s random seed.';
COMMENT ON COLUMN schedd.plans.threads IS 'The search''s threads.';
COMMENT ON COLUMN schedd.plans.solve_time IS 'How long the solve took.';
COMMENT ON COLUMN schedd.plans.solved_by IS 'The host and process that solved it.';

CREATE VIEW schedd.plan_inputs AS
SELECT r.plan_id, p.line, r.settings, r.book::jsonb AS book, r.plan::jsonb AS plan
FROM schedd_internal.plan_record r
JOIN schedd_internal.plan p ON p.id = r.plan_id;

COMMENT ON VIEW schedd.plan_inputs IS 'What each plan was made from, and the plan as JSON.';
COMMENT ON COLUMN schedd.plan_inputs.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.plan_inputs.line IS 'The line.';
COMMENT ON COLUMN schedd.plan_inputs.settings IS 'The line''s settings; lengths of time are in nanoseconds or time units.';
COMMENT ON COLUMN schedd.plan_inputs.book IS 'The orders and services as the solver read them.';
COMMENT ON COLUMN schedd.plan_inputs.plan IS 'The plan in the format of schedd solve --format json.';

CREATE VIEW schedd.schedule AS
SELECT s.plan_id, p.line, s.machine, s.kind, s.order_id, s.start_at, s.end_at, s.family, s.position,
    s.duration, s.normal_duration, s.lost_time, s.lost_to, s.due_at, s.late_reason, s.started_at, s.frozen
FROM schedd_internal.plan p
JOIN schedd_internal.slot s ON s.plan_id = p.id;

COMMENT ON VIEW schedd.schedule IS 'Every slot of every stored plan.';
COMMENT ON COLUMN schedd.schedule.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.schedule.line IS 'The line.';
COMMENT ON COLUMN schedd.schedule.machine IS 'The machine.';
COMMENT ON COLUMN schedd.schedule.kind IS 'job, setup or maintenance.';
COMMENT ON COLUMN schedd.schedule.order_id IS 'The order of a job; otherwise null.';
COMMENT ON COLUMN schedd.schedule.start_at IS 'When the slot starts. Work under way shows the time that remains.';
COMMENT ON COLUMN schedd.schedule.end_at IS 'When the slot ends. The orders of a batch share start and end.';
COMMENT ON COLUMN schedd.schedule.family IS 'The family of the order or setup.';
COMMENT ON COLUMN schedd.schedule.position IS 'A job''s place in its sequence, from 1.';
COMMENT ON COLUMN schedd.schedule.duration IS 'Working time from start to end, without closed hours.';
COMMENT ON COLUMN schedd.schedule.normal_duration IS 'The part of a job''s duration that it needs anyway.';
COMMENT ON COLUMN schedd.schedule.lost_time IS 'The rest of a job''s duration.';
COMMENT ON COLUMN schedd.schedule.lost_to IS 'Why time is lost: wear, waiting or spoilage.';
COMMENT ON COLUMN schedd.schedule.due_at IS 'When the order is due.';
COMMENT ON COLUMN schedd.schedule.late_reason IS 'On a late order''s last slot: released_late, too_long or waiting.';
COMMENT ON COLUMN schedd.schedule.started_at IS 'When work that is under way began.';
COMMENT ON COLUMN schedd.schedule.frozen IS 'Whether the freeze setting kept the slot in place.';

CREATE VIEW schedd.current_schedule AS
SELECT s.plan_id, l.name AS line, s.machine, s.kind, s.order_id, s.start_at, s.end_at, s.family, s.position,
    s.duration, s.normal_duration, s.lost_time, s.lost_to, s.due_at, s.late_reason, s.started_at, s.frozen
FROM schedd_internal.line l
JOIN schedd_internal.slot s ON s.plan_id = l.current_plan_id
ORDER BY l.name, s.ordinal;

COMMENT ON VIEW schedd.current_schedule IS 'Every slot of each line''s current plan, by machine and start.';
COMMENT ON COLUMN schedd.current_schedule.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.current_schedule.line IS 'The line.';
COMMENT ON COLUMN schedd.current_schedule.machine IS 'The machine.';
COMMENT ON COLUMN schedd.current_schedule.kind IS 'job, setup or maintenance.';
COMMENT ON COLUMN schedd.current_schedule.order_id IS 'The order of a job; otherwise null.';
COMMENT ON COLUMN schedd.current_schedule.start_at IS 'When the slot starts. Work under way shows the time that remains.';
COMMENT ON COLUMN schedd.current_schedule.end_at IS 'When the slot ends. The orders of a batch share start and end.';
COMMENT ON COLUMN schedd.current_schedule.family IS 'The family of the order or setup.';
COMMENT ON COLUMN schedd.current_schedule.position IS 'A job''s place in its sequence, from 1.';
COMMENT ON COLUMN schedd.current_schedule.duration IS 'Working time from start to end, without closed hours.';
COMMENT ON COLUMN schedd.current_schedule.normal_duration IS 'The part of a job''s duration that it needs anyway.';
COMMENT ON COLUMN schedd.current_schedule.lost_time IS 'The rest of a job''s duration.';
COMMENT ON COLUMN schedd.current_schedule.lost_to IS 'Why time is lost: wear, waiting or spoilage.';
COMMENT ON COLUMN schedd.current_schedule.due_at IS 'When the order is due.';
COMMENT ON COLUMN schedd.current_schedule.late_reason IS 'On a late order''s last slot: released_late, too_long or waiting.';
COMMENT ON COLUMN schedd.current_schedule.started_at IS 'When work that is under way began.';
COMMENT ON COLUMN schedd.current_schedule.frozen IS 'Whether the freeze setting kept the slot in place.';

CREATE VIEW schedd.current_maintenance AS
SELECT s.plan_id, l.name AS line, s.machine, s.start_at, s.end_at, s.duration, s.run, s.frozen
FROM schedd_internal.line l
JOIN schedd_internal.slot s ON s.plan_id = l.current_plan_id
WHERE s.kind = 'maintenance'
ORDER BY l.name, s.ordinal;

COMMENT ON VIEW schedd.current_maintenance IS 'The services in each line''s current plan.';
COMMENT ON COLUMN schedd.current_maintenance.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.current_maintenance.line IS 'The line.';
COMMENT ON COLUMN schedd.current_maintenance.machine IS 'The machine.';
COMMENT ON COLUMN schedd.current_maintenance.start_at IS 'When the service starts.';
COMMENT ON COLUMN schedd.current_maintenance.end_at IS 'When it ends.';
COMMENT ON COLUMN schedd.current_maintenance.duration IS 'Its working time.';
COMMENT ON COLUMN schedd.current_maintenance.run IS 'How many services come before it, recorded or planned.';
COMMENT ON COLUMN schedd.current_maintenance.frozen IS 'Whether the freeze setting kept it in place.';

CREATE VIEW schedd.late_orders AS
SELECT s.plan_id, l.name AS line, s.order_id, s.machine, s.due_at, s.end_at, s.end_at - s.due_at AS late_by,
    s.late_by AS working_late_by, s.late_reason AS reason,
    CASE s.late_reason
        WHEN 'released_late' THEN 'released too late for its date'
        WHEN 'too_long' THEN 'too long for its date'
        WHEN 'waiting' THEN 'waiting behind other work'
    END AS explanation
FROM schedd_internal.line l
JOIN schedd_internal.slot s ON s.plan_id = l.current_plan_id
WHERE s.late_reason IS NOT NULL
ORDER BY l.name, s.due_at, s.ordinal;

COMMENT ON VIEW schedd.late_orders IS 'The orders that miss their due date in the current plans, and why.';
COMMENT ON COLUMN schedd.late_orders.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.late_orders.line IS 'The line.';
COMMENT ON COLUMN schedd.late_orders.order_id IS 'The order.';
COMMENT ON COLUMN schedd.late_orders.machine IS 'The machine on which it ends.';
COMMENT ON COLUMN schedd.late_orders.due_at IS 'When it is due.';
COMMENT ON COLUMN schedd.late_orders.end_at IS 'When it ends.';
COMMENT ON COLUMN schedd.late_orders.late_by IS 'How late it is on the wall clock.';
COMMENT ON COLUMN schedd.late_orders.working_late_by IS 'How late it is in working time.';
COMMENT ON COLUMN schedd.late_orders.reason IS 'released_late, too_long (late even if it ran first) or waiting.';
COMMENT ON COLUMN schedd.late_orders.explanation IS 'The reason in words.';

CREATE VIEW schedd.plan_changes AS
SELECT c.plan_id, p.line, c.order_id, c.kind AS change, c.from_machine, c.to_machine, c.from_start_at,
    c.to_start_at, p.created_at, p.previous_plan_id, p.id IS NOT DISTINCT FROM l.current_plan_id AS is_current
FROM schedd_internal.change c
JOIN schedd_internal.plan p ON p.id = c.plan_id
JOIN schedd_internal.line l ON l.name = p.line;

COMMENT ON VIEW schedd.plan_changes IS 'How each plan differs from the one before it.';
COMMENT ON COLUMN schedd.plan_changes.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.plan_changes.line IS 'The line.';
COMMENT ON COLUMN schedd.plan_changes.order_id IS 'The order.';
COMMENT ON COLUMN schedd.plan_changes.change IS 'added, removed, moved (another machine or place in the sequence) or newly_late.';
COMMENT ON COLUMN schedd.plan_changes.from_machine IS 'Its machine in the previous plan.';
COMMENT ON COLUMN schedd.plan_changes.to_machine IS 'Its machine in this plan.';
COMMENT ON COLUMN schedd.plan_changes.from_start_at IS 'Its start in the previous plan.';
COMMENT ON COLUMN schedd.plan_changes.to_start_at IS 'Its start in this plan.';
COMMENT ON COLUMN schedd.plan_changes.created_at IS 'When this plan was stored.';
COMMENT ON COLUMN schedd.plan_changes.previous_plan_id IS 'The plan that it is compared with.';
COMMENT ON COLUMN schedd.plan_changes.is_current IS 'Whether this is the line''s current plan.';

CREATE VIEW schedd.machine_load AS
SELECT p.id AS plan_id, l.name AS line, m.machine, t.orders, t.job_time, t.setup_time, t.maintenance_time,
    t.lost_time, t.busy_time, greatest(p.length - t.busy_time, interval '0') AS idle_time,
    least(1, coalesce(extract(epoch FROM t.busy_time) / nullif(extract(epoch FROM p.length), 0), 0))::double precision AS utilisation,
    t.start_at, t.end_at
FROM schedd_internal.line l
JOIN schedd_internal.plan p ON p.id = l.current_plan_id
CROSS JOIN unnest(p.machines) WITH ORDINALITY AS m (machine, place)
CROSS JOIN LATERAL (
    SELECT coalesce(sum(orders), 0)::integer AS orders,
        coalesce(sum(duration) FILTER (WHERE kind = 'job'), '0') AS job_time,
        coalesce(sum(duration) FILTER (WHERE kind = 'setup'), '0') AS setup_time,
        coalesce(sum(duration) FILTER (WHERE kind = 'maintenance'), '0') AS maintenance_time,
        coalesce(sum(lost_time), '0') AS lost_time,
        coalesce(sum(duration), '0') AS busy_time,
        min(start_at) AS start_at,
        max(end_at) AS end_at
    FROM (
        SELECT kind, start_at, end_at, count(*) FILTER (WHERE kind = 'job') AS orders,
            max(duration) AS duration, min(lost_time) AS lost_time
        FROM schedd_internal.slot s
        WHERE s.plan_id = p.id AND s.machine = m.machine
        GROUP BY kind, start_at, end_at
    ) stretch
) t
ORDER BY l.name, m.place;

COMMENT ON VIEW schedd.machine_load IS 'How each machine spends its time in the current plan. A batch''s time counts once.';
COMMENT ON COLUMN schedd.machine_load.plan_id IS 'The plan; see plans.';
COMMENT ON COLUMN schedd.machine_load.line IS 'The line.';
COMMENT ON COLUMN schedd.machine_load.machine IS 'The machine.';
COMMENT ON COLUMN schedd.machine_load.orders IS 'Orders that run on it.';
COMMENT ON COLUMN schedd.machine_load.job_time IS 'Working time spent on orders.';
COMMENT ON COLUMN schedd.machine_load.setup_time IS 'Working time spent on setups.';
COMMENT ON COLUMN schedd.machine_load.maintenance_time IS 'Working time spent on services.';
COMMENT ON COLUMN schedd.machine_load.lost_time IS 'The part of job_time lost to wear, waiting or spoilage.';
COMMENT ON COLUMN schedd.machine_load.busy_time IS 'job_time + setup_time + maintenance_time.';
COMMENT ON COLUMN schedd.machine_load.idle_time IS 'Working time with nothing to do, until the line''s last slot ends.';
COMMENT ON COLUMN schedd.machine_load.utilisation IS 'busy_time as a share of busy_time + idle_time.';
COMMENT ON COLUMN schedd.machine_load.start_at IS 'When its first slot starts.';
COMMENT ON COLUMN schedd.machine_load.end_at IS 'When its last slot ends.';

CREATE VIEW schedd.line_status AS
SELECT l.name AS line, l.settings ->> 'model' AS model,
    CASE
        WHEN l.removed THEN 'removed'
        WHEN w.worker IS NOT NULL THEN 'solving'
        WHEN r.since IS NOT NULL THEN 'queued'
        WHEN l.error IS NOT NULL THEN 'failed'
        WHEN p.id IS NULL THEN 'waiting'
        ELSE 'ok'
    END AS state,
    l.error, l.last_run_at, CASE WHEN NOT l.removed THEN l.next_run_at END AS next_run_at,
    nullif(l.cron, '') AS cron, r.since AS pending_since,
    w.worker AS solving_on, p.id AS plan_id, p.created_at AS planned_at, now() - p.created_at AS plan_age,
    p.objective, p.value, p.lower_bound, p.gap, p.optimal, p.orders, p.late_orders, p.services, p.ends_at
FROM schedd_internal.line l
LEFT JOIN schedd_internal.plan p ON p.id = l.current_plan_id
LEFT JOIN schedd_internal.lease w ON w.job_id = l.job_id AND w.expires_at > now()
CROSS JOIN LATERAL (SELECT min(requested_at) AS since FROM schedd_internal.request WHERE line = l.name) r
ORDER BY l.name;

COMMENT ON VIEW schedd.line_status IS 'One row per line: its state, its last and next run, and its current plan.';
COMMENT ON COLUMN schedd.line_status.line IS 'The line.';
COMMENT ON COLUMN schedd.line_status.model IS 'Its model.';
COMMENT ON COLUMN schedd.line_status.state IS 'ok, waiting (for its first file), queued, solving, failed, or removed from the settings.';
COMMENT ON COLUMN schedd.line_status.error IS 'Why the last solve failed; null if it did not. The plan before it stays current.';
COMMENT ON COLUMN schedd.line_status.last_run_at IS 'When the last solve ended, with a plan or an error.';
COMMENT ON COLUMN schedd.line_status.next_run_at IS 'When its cron is next due.';
COMMENT ON COLUMN schedd.line_status.cron IS 'Its cron setting.';
COMMENT ON COLUMN schedd.line_status.pending_since IS 'The time of the oldest trigger that no solve has answered.';
COMMENT ON COLUMN schedd.line_status.solving_on IS 'The host and process that is solving it.';
COMMENT ON COLUMN schedd.line_status.plan_id IS 'The current plan.';
COMMENT ON COLUMN schedd.line_status.planned_at IS 'When that plan was stored.';
COMMENT ON COLUMN schedd.line_status.plan_age IS 'How long ago that was.';
COMMENT ON COLUMN schedd.line_status.objective IS 'What it minimises.';
COMMENT ON COLUMN schedd.line_status.value IS 'Its value, in the line''s time unit.';
COMMENT ON COLUMN schedd.line_status.lower_bound IS 'A value that no plan can beat.';
COMMENT ON COLUMN schedd.line_status.gap IS '(value - lower_bound) / value; 0.01 is 1%.';
COMMENT ON COLUMN schedd.line_status.optimal IS 'True only when no better plan exists, by proof.';
COMMENT ON COLUMN schedd.line_status.orders IS 'Orders in the plan.';
COMMENT ON COLUMN schedd.line_status.late_orders IS 'Orders in it that miss their due date.';
COMMENT ON COLUMN schedd.line_status.services IS 'Services in it.';
COMMENT ON COLUMN schedd.line_status.ends_at IS 'When its last slot ends.';

CREATE VIEW schedd.orders AS
SELECT o.line, o.order_id, o.status, o.due_at, coalesce(o.body -> 'attributes', '{}') AS attributes,
    o.body ->> 'family' AS family, o.duration, (o.body -> 'weight')::double precision AS weight, o.release_at,
    o.started_at, o.finished_at, o.received_at, o.updated_at, o.file_id
FROM schedd_internal.work_order o, (SELECT) AS read_only;

COMMENT ON VIEW schedd.orders IS 'Every order ever taken, as the ERP last reported it.';
COMMENT ON COLUMN schedd.orders.line IS 'The line.';
COMMENT ON COLUMN schedd.orders.order_id IS 'The ERP''s id, unique on its line.';
COMMENT ON COLUMN schedd.orders.status IS 'open, started, on_hold, done, cancelled, or closed (left out of a snapshot).';
COMMENT ON COLUMN schedd.orders.due_at IS 'When it is due.';
COMMENT ON COLUMN schedd.orders.attributes IS 'The file''s other columns.';
COMMENT ON COLUMN schedd.orders.family IS 'Its family.';
COMMENT ON COLUMN schedd.orders.duration IS 'Its normal duration, over all operations.';
COMMENT ON COLUMN schedd.orders.weight IS 'The cost of each time unit late.';
COMMENT ON COLUMN schedd.orders.release_at IS 'Its earliest start.';
COMMENT ON COLUMN schedd.orders.started_at IS 'When it started, or was first reported as started.';
COMMENT ON COLUMN schedd.orders.finished_at IS 'When it finished, or was first reported as done.';
COMMENT ON COLUMN schedd.orders.received_at IS 'When it was first taken.';
COMMENT ON COLUMN schedd.orders.updated_at IS 'When a file last changed it.';
COMMENT ON COLUMN schedd.orders.file_id IS 'That file; see files.';

CREATE VIEW schedd.services AS
SELECT s.line, s.serviced_at, nullif(s.reference, '') AS reference, s.file_id
FROM schedd_internal.service s, (SELECT) AS read_only;

COMMENT ON VIEW schedd.services IS 'The services that were reported as done.';
COMMENT ON COLUMN schedd.services.line IS 'The line.';
COMMENT ON COLUMN schedd.services.serviced_at IS 'When the machine was restored.';
COMMENT ON COLUMN schedd.services.reference IS 'The id of the row that reported it.';
COMMENT ON COLUMN schedd.services.file_id IS 'That row''s file; null after schedd serviced.';

CREATE VIEW schedd.files AS
SELECT f.id AS file_id, f.name, f.line, f.status, f.error, f.received_at, f.lines,
    f.held IS NOT NULL AS held_back, f.report, f.warnings, f.added AS orders_added,
    f.updated AS orders_updated, f.closed AS orders_closed, f.unchanged AS orders_unchanged,
    f.skipped AS skipped_rows, f.unrouted AS unrouted_rows, f.bytes, f.kept_as
FROM schedd_internal.file f, (SELECT) AS read_only;

COMMENT ON VIEW schedd.files IS 'One row per file that was dropped in the inbox.';
COMMENT ON COLUMN schedd.files.file_id IS 'The file''s number, in order of arrival.';
COMMENT ON COLUMN schedd.files.name IS 'Its name in the inbox.';
COMMENT ON COLUMN schedd.files.line IS 'The line in whose folder it lay. For a file in the root: its line if it has just one, else null.';
COMMENT ON COLUMN schedd.files.status IS 'accepted or rejected.';
COMMENT ON COLUMN schedd.files.error IS 'Why it was rejected.';
COMMENT ON COLUMN schedd.files.received_at IS 'When it was taken.';
COMMENT ON COLUMN schedd.files.lines IS 'The lines that it was applied to, or is held back for.';
COMMENT ON COLUMN schedd.files.held_back IS 'Whether it is a rejected snapshot that waits for schedd accept.';
COMMENT ON COLUMN schedd.files.report IS 'The text of its NAME.errors.txt.';
COMMENT ON COLUMN schedd.files.warnings IS 'What was odd about an accepted file.';
COMMENT ON COLUMN schedd.files.orders_added IS 'New orders.';
COMMENT ON COLUMN schedd.files.orders_updated IS 'Known orders that it changed.';
COMMENT ON COLUMN schedd.files.orders_closed IS 'Orders that a snapshot left out.';
COMMENT ON COLUMN schedd.files.orders_unchanged IS 'Known orders sent again as they stood.';
COMMENT ON COLUMN schedd.files.skipped_rows IS 'Bad rows that were skipped; see skipped_rows.';
COMMENT ON COLUMN schedd.files.unrouted_rows IS 'Rows for work centres that are not planned here.';
COMMENT ON COLUMN schedd.files.bytes IS 'Its size.';
COMMENT ON COLUMN schedd.files.kept_as IS 'Its name in the archive or rejected folder; null once pruned.';

CREATE VIEW schedd.skipped_rows AS
SELECT s.file_id, f.name, f.line, f.received_at, s.row_number, s.column_name, s.value, s.problem
FROM schedd_internal.skipped_row s
JOIN schedd_internal.file f ON f.id = s.file_id;

COMMENT ON VIEW schedd.skipped_rows IS 'The faults in rows that were skipped while the rest of their file was taken.';
COMMENT ON COLUMN schedd.skipped_rows.file_id IS 'The file; see files.';
COMMENT ON COLUMN schedd.skipped_rows.name IS 'The file''s name.';
COMMENT ON COLUMN schedd.skipped_rows.line IS 'The file''s line.';
COMMENT ON COLUMN schedd.skipped_rows.received_at IS 'When it was taken.';
COMMENT ON COLUMN schedd.skipped_rows.row_number IS 'The row in the file.';
COMMENT ON COLUMN schedd.skipped_rows.column_name IS 'The column''s header.';
COMMENT ON COLUMN schedd.skipped_rows.value IS 'What the cell held.';
COMMENT ON COLUMN schedd.skipped_rows.problem IS 'What was expected.';
