SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA behavior;
CREATE SCHEMA colony;
CREATE SCHEMA kinds;
CREATE TYPE behavior.enum_0bfc2c68 AS ENUM (
    'water',
    'sucrose'
);
CREATE TYPE colony.enum_866108fa AS ENUM (
    'mouse',
    'rat'
);
CREATE TYPE kinds.enum_7f48d96d AS ENUM (
    'small',
    'large'
);
CREATE TYPE kinds.enum_e0c37a65 AS ENUM (
    '+/+',
    '+/-',
    '',
    'it''s'
);
CREATE TYPE kinds.enum_e37f92a5 AS ENUM (
    'new',
    'done'
);
CREATE TYPE kinds.enum_fd8558cd AS ENUM (
    '+/+',
    '+/-',
    ''
);
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE behavior."#rig" (
    rig character varying(8) NOT NULL,
    room character varying(8) NOT NULL
);
COMMENT ON COLUMN behavior."#rig".rig IS ':varchar(8):';
COMMENT ON COLUMN behavior."#rig".room IS ':varchar(8):';
CREATE TABLE behavior."#run" (
    run character varying(32) NOT NULL
);
COMMENT ON TABLE behavior."#run" IS 'a pass of the analysis';
COMMENT ON COLUMN behavior."#run".run IS ':varchar(32):';
CREATE TABLE behavior.__fit (
    run character varying(32) NOT NULL,
    subject_id integer NOT NULL,
    session_id smallint NOT NULL,
    threshold double precision NOT NULL,
    CONSTRAINT __fit_threshold_check CHECK ((abs(threshold) < 'Infinity'::double precision))
);
COMMENT ON TABLE behavior.__fit IS 'the psychometric curve of a session';
COMMENT ON COLUMN behavior.__fit.threshold IS ':float64:the contrast for 75% correct';
CREATE TABLE behavior._trial (
    subject_id integer NOT NULL,
    session_id smallint NOT NULL,
    trial_id integer NOT NULL,
    contrast double precision NOT NULL,
    correct boolean NOT NULL,
    rt double precision,
    lick_times bytea,
    CONSTRAINT _trial_contrast_check CHECK ((abs(contrast) < 'Infinity'::double precision)),
    CONSTRAINT _trial_rt_check CHECK ((abs(rt) < 'Infinity'::double precision))
);
COMMENT ON TABLE behavior._trial IS 'one stimulus, and the response to it';
COMMENT ON COLUMN behavior._trial.trial_id IS ':int32:';
COMMENT ON COLUMN behavior._trial.contrast IS ':float64:from 0 to 1';
COMMENT ON COLUMN behavior._trial.correct IS ':bool:';
COMMENT ON COLUMN behavior._trial.rt IS ':float64:reaction time in s; null for no response';
COMMENT ON COLUMN behavior._trial.lick_times IS ':<blob>:s after the stimulus';
CREATE TABLE behavior.session (
    subject_id integer NOT NULL,
    session_id smallint NOT NULL,
    started timestamp(6) without time zone NOT NULL,
    operator character varying(16) NOT NULL,
    rig character varying(8),
    temperature double precision,
    notes character varying(255) DEFAULT ''::character varying NOT NULL,
    CONSTRAINT session_started_check CHECK (((started >= '0001-01-01 00:00:00'::timestamp without time zone) AND (started <= '9999-12-31 23:59:59.999999'::timestamp without time zone))),
    CONSTRAINT session_temperature_check CHECK ((abs(temperature) < 'Infinity'::double precision))
);
COMMENT ON TABLE behavior.session IS 'one visit of an animal to a rig';
COMMENT ON COLUMN behavior.session.session_id IS ':int16:';
COMMENT ON COLUMN behavior.session.started IS ':datetime(6):UTC';
COMMENT ON COLUMN behavior.session.temperature IS ':float64:°C';
COMMENT ON COLUMN behavior.session.notes IS ':varchar(255):';
CREATE TABLE behavior.session__reward (
    subject_id integer NOT NULL,
    session_id smallint NOT NULL,
    reward behavior.enum_0bfc2c68 NOT NULL,
    volume numeric(4,2) NOT NULL,
    CONSTRAINT session__reward_volume_check CHECK ((abs(volume) < '100'::numeric))
);
COMMENT ON TABLE behavior.session__reward IS 'what the animal was given';
COMMENT ON COLUMN behavior.session__reward.reward IS ':enum(''water'', ''sucrose''):';
COMMENT ON COLUMN behavior.session__reward.volume IS ':decimal(4,2):ml';
CREATE TABLE behavior."~lineage" (
    table_name character varying(64) NOT NULL,
    attribute_name character varying(64) NOT NULL,
    lineage character varying(255) NOT NULL
);
CREATE TABLE colony."#person" (
    person character varying(16) NOT NULL,
    full_name character varying(64) NOT NULL
);
COMMENT ON TABLE colony."#person" IS 'a role that runs sessions';
COMMENT ON COLUMN colony."#person".person IS ':varchar(16):the login name';
COMMENT ON COLUMN colony."#person".full_name IS ':varchar(64):';
CREATE TABLE colony.cage (
    cage_id integer NOT NULL,
    room character varying(8) NOT NULL,
    notes character varying(255) DEFAULT ''::character varying NOT NULL
);
COMMENT ON COLUMN colony.cage.cage_id IS ':int32:';
COMMENT ON COLUMN colony.cage.room IS ':varchar(8):';
COMMENT ON COLUMN colony.cage.notes IS ':varchar(255):';
CREATE SEQUENCE colony.cage_cage_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE colony.cage_cage_id_seq OWNED BY colony.cage.cage_id;
CREATE TABLE colony.implant (
    subject_id integer NOT NULL,
    region character varying(16) NOT NULL,
    channels smallint NOT NULL
);
COMMENT ON TABLE colony.implant IS 'an electrode, where the animal has one';
COMMENT ON COLUMN colony.implant.region IS ':varchar(16):';
COMMENT ON COLUMN colony.implant.channels IS ':int16:';
CREATE TABLE colony.subject (
    subject_id integer NOT NULL,
    species colony.enum_866108fa NOT NULL,
    birth_date date NOT NULL,
    weight numeric(5,2) DEFAULT NULL::numeric,
    notes character varying(255) DEFAULT ''::character varying NOT NULL,
    CONSTRAINT subject_birth_date_check CHECK (((birth_date >= '0001-01-01'::date) AND (birth_date <= '9999-12-31'::date))),
    CONSTRAINT subject_weight_check CHECK ((abs(weight) < '1000'::numeric))
);
COMMENT ON TABLE colony.subject IS 'an animal in the colony';
COMMENT ON COLUMN colony.subject.subject_id IS ':int32:';
COMMENT ON COLUMN colony.subject.species IS ':enum(''mouse'', ''rat''):';
COMMENT ON COLUMN colony.subject.birth_date IS ':date:';
COMMENT ON COLUMN colony.subject.weight IS ':decimal(5,2):grams, at intake';
COMMENT ON COLUMN colony.subject.notes IS ':varchar(255):';
CREATE TABLE colony."~lineage" (
    table_name character varying(64) NOT NULL,
    attribute_name character varying(64) NOT NULL,
    lineage character varying(255) NOT NULL
);
CREATE TABLE kinds.counter (
    counter_id integer NOT NULL,
    label character varying(16) NOT NULL,
    level smallint DEFAULT 3 NOT NULL,
    state kinds.enum_e37f92a5 DEFAULT 'new'::kinds.enum_e37f92a5 NOT NULL,
    added timestamp(0) without time zone DEFAULT date_trunc('second'::text, timezone('UTC'::text, statement_timestamp())) NOT NULL,
    CONSTRAINT counter_added_check CHECK (((added >= '1970-01-01 00:00:01'::timestamp without time zone) AND (added <= '2038-01-19 03:14:07.999999'::timestamp without time zone)))
);
COMMENT ON TABLE kinds.counter IS 'an attribute with each kind of default';
COMMENT ON COLUMN kinds.counter.counter_id IS ':int32:';
COMMENT ON COLUMN kinds.counter.label IS ':varchar(16):';
COMMENT ON COLUMN kinds.counter.level IS ':int16:';
COMMENT ON COLUMN kinds.counter.state IS ':enum(''new'', ''done''):';
CREATE SEQUENCE kinds.counter_counter_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE kinds.counter_counter_id_seq OWNED BY kinds.counter.counter_id;
CREATE TABLE kinds.every (
    id integer NOT NULL,
    i8 smallint NOT NULL,
    i16 smallint NOT NULL,
    i24 integer NOT NULL,
    i32 integer NOT NULL,
    i64 bigint NOT NULL,
    u8 smallint NOT NULL,
    u16 integer NOT NULL,
    u32 bigint NOT NULL,
    u64 numeric(20,0) NOT NULL,
    season smallint NOT NULL,
    f32 real NOT NULL,
    f64 double precision NOT NULL,
    money numeric(12,2) NOT NULL,
    wide numeric(65,30) NOT NULL,
    flag boolean NOT NULL,
    code character(4) NOT NULL,
    name character varying(40) NOT NULL,
    essay text NOT NULL,
    genotype kinds.enum_e0c37a65 NOT NULL,
    day date NOT NULL,
    instant timestamp(6) without time zone NOT NULL,
    stamp timestamp(0) without time zone NOT NULL,
    span interval(6) NOT NULL,
    token uuid NOT NULL,
    params jsonb NOT NULL,
    raw bytea NOT NULL,
    packed bytea NOT NULL,
    CONSTRAINT every_day_check CHECK (((day >= '0001-01-01'::date) AND (day <= '9999-12-31'::date))),
    CONSTRAINT every_essay_check CHECK ((octet_length(essay) <= 65535)),
    CONSTRAINT every_f32_check CHECK ((abs(f32) < 'Infinity'::real)),
    CONSTRAINT every_f64_check CHECK ((abs(f64) < 'Infinity'::double precision)),
    CONSTRAINT every_i24_check CHECK (((i24 >= '-8388608'::integer) AND (i24 <= 8388607))),
    CONSTRAINT every_i8_check CHECK (((i8 >= '-128'::integer) AND (i8 <= 127))),
    CONSTRAINT every_instant_check CHECK (((instant >= '0001-01-01 00:00:00'::timestamp without time zone) AND (instant <= '9999-12-31 23:59:59.999999'::timestamp without time zone))),
    CONSTRAINT every_money_check CHECK ((abs(money) < '10000000000'::numeric)),
    CONSTRAINT every_season_check CHECK (((season >= 1901) AND (season <= 2155))),
    CONSTRAINT every_span_check CHECK (((span >= '-838:59:59'::interval) AND (span <= '838:59:59'::interval))),
    CONSTRAINT every_stamp_check CHECK (((stamp >= '1970-01-01 00:00:01'::timestamp without time zone) AND (stamp <= '2038-01-19 03:14:07.999999'::timestamp without time zone))),
    CONSTRAINT every_u16_check CHECK (((u16 >= 0) AND (u16 <= 65535))),
    CONSTRAINT every_u32_check CHECK (((u32 >= 0) AND (u32 <= '4294967295'::bigint))),
    CONSTRAINT every_u64_check CHECK (((u64 >= (0)::numeric) AND (u64 <= '18446744073709551615'::numeric))),
    CONSTRAINT every_u8_check CHECK (((u8 >= 0) AND (u8 <= 255))),
    CONSTRAINT every_wide_check CHECK ((abs(wide) < '100000000000000000000000000000000000'::numeric))
);
COMMENT ON TABLE kinds.every IS 'an attribute of each type';
COMMENT ON COLUMN kinds.every.id IS ':int32:';
COMMENT ON COLUMN kinds.every.i8 IS ':int8:';
COMMENT ON COLUMN kinds.every.i16 IS ':int16:';
COMMENT ON COLUMN kinds.every.i32 IS ':int32:';
COMMENT ON COLUMN kinds.every.i64 IS ':int64:';
COMMENT ON COLUMN kinds.every.u8 IS ':uint8:';
COMMENT ON COLUMN kinds.every.u16 IS ':uint16:';
COMMENT ON COLUMN kinds.every.u32 IS ':uint32:';
COMMENT ON COLUMN kinds.every.u64 IS ':uint64:';
COMMENT ON COLUMN kinds.every.f32 IS ':float32:';
COMMENT ON COLUMN kinds.every.f64 IS ':float64:';
COMMENT ON COLUMN kinds.every.money IS ':decimal(12,2):';
COMMENT ON COLUMN kinds.every.wide IS ':decimal(65,30):';
COMMENT ON COLUMN kinds.every.flag IS ':bool:';
COMMENT ON COLUMN kinds.every.code IS ':char(4):';
COMMENT ON COLUMN kinds.every.name IS ':varchar(40):';
COMMENT ON COLUMN kinds.every.genotype IS ':enum(''+/+'', ''+/-'', '''', ''it''''s''):';
COMMENT ON COLUMN kinds.every.day IS ':date:';
COMMENT ON COLUMN kinds.every.instant IS ':datetime(6):';
COMMENT ON COLUMN kinds.every.token IS ':uuid:';
COMMENT ON COLUMN kinds.every.params IS ':json:';
COMMENT ON COLUMN kinds.every.raw IS ':bytes:';
COMMENT ON COLUMN kinds.every.packed IS ':<blob>:';
CREATE TABLE kinds.maybe (
    id integer NOT NULL,
    i8 smallint,
    u64 numeric(20,0) DEFAULT NULL::numeric,
    f32 real,
    money numeric(12,2) DEFAULT NULL::numeric,
    flag boolean,
    code character(4) DEFAULT NULL::bpchar,
    genotype kinds.enum_fd8558cd,
    day date,
    instant timestamp(6) without time zone DEFAULT NULL::timestamp without time zone,
    span interval(6),
    token uuid,
    params jsonb,
    raw bytea,
    CONSTRAINT maybe_day_check CHECK (((day >= '0001-01-01'::date) AND (day <= '9999-12-31'::date))),
    CONSTRAINT maybe_f32_check CHECK ((abs(f32) < 'Infinity'::real)),
    CONSTRAINT maybe_i8_check CHECK (((i8 >= '-128'::integer) AND (i8 <= 127))),
    CONSTRAINT maybe_instant_check CHECK (((instant >= '0001-01-01 00:00:00'::timestamp without time zone) AND (instant <= '9999-12-31 23:59:59.999999'::timestamp without time zone))),
    CONSTRAINT maybe_money_check CHECK ((abs(money) < '10000000000'::numeric)),
    CONSTRAINT maybe_span_check CHECK (((span >= '-838:59:59'::interval) AND (span <= '838:59:59'::interval))),
    CONSTRAINT maybe_u64_check CHECK (((u64 >= (0)::numeric) AND (u64 <= '18446744073709551615'::numeric)))
);
COMMENT ON TABLE kinds.maybe IS 'a nullable attribute of each kind';
COMMENT ON COLUMN kinds.maybe.id IS ':int32:';
COMMENT ON COLUMN kinds.maybe.i8 IS ':int8:';
COMMENT ON COLUMN kinds.maybe.u64 IS ':uint64:';
COMMENT ON COLUMN kinds.maybe.f32 IS ':float32:';
COMMENT ON COLUMN kinds.maybe.money IS ':decimal(12,2):';
COMMENT ON COLUMN kinds.maybe.flag IS ':bool:';
COMMENT ON COLUMN kinds.maybe.code IS ':char(4):';
COMMENT ON COLUMN kinds.maybe.genotype IS ':enum(''+/+'', ''+/-'', ''''):';
COMMENT ON COLUMN kinds.maybe.day IS ':date:';
COMMENT ON COLUMN kinds.maybe.instant IS ':datetime(6):';
COMMENT ON COLUMN kinds.maybe.token IS ':uuid:';
COMMENT ON COLUMN kinds.maybe.params IS ':json:';
COMMENT ON COLUMN kinds.maybe.raw IS ':bytes:';
CREATE TABLE kinds.odd (
    token uuid NOT NULL,
    code character(4) NOT NULL,
    size kinds.enum_7f48d96d NOT NULL,
    money numeric(6,2) NOT NULL,
    f32 real NOT NULL,
    u64 numeric(20,0) NOT NULL,
    day date NOT NULL,
    instant timestamp(6) without time zone NOT NULL,
    raw bytea NOT NULL,
    note character varying(16) DEFAULT ''::character varying NOT NULL,
    CONSTRAINT odd_day_check CHECK (((day >= '0001-01-01'::date) AND (day <= '9999-12-31'::date))),
    CONSTRAINT odd_f32_check CHECK ((abs(f32) < 'Infinity'::real)),
    CONSTRAINT odd_instant_check CHECK (((instant >= '0001-01-01 00:00:00'::timestamp without time zone) AND (instant <= '9999-12-31 23:59:59.999999'::timestamp without time zone))),
    CONSTRAINT odd_money_check CHECK ((abs(money) < '10000'::numeric)),
    CONSTRAINT odd_raw_check CHECK ((octet_length(raw) <= 8)),
    CONSTRAINT odd_u64_check CHECK (((u64 >= (0)::numeric) AND (u64 <= '18446744073709551615'::numeric)))
);
COMMENT ON TABLE kinds.odd IS 'a key of many kinds';
COMMENT ON COLUMN kinds.odd.token IS ':uuid:';
COMMENT ON COLUMN kinds.odd.code IS ':char(4):';
COMMENT ON COLUMN kinds.odd.size IS ':enum(''small'', ''large''):';
COMMENT ON COLUMN kinds.odd.money IS ':decimal(6,2):';
COMMENT ON COLUMN kinds.odd.f32 IS ':float32:';
COMMENT ON COLUMN kinds.odd.u64 IS ':uint64:';
COMMENT ON COLUMN kinds.odd.day IS ':date:';
COMMENT ON COLUMN kinds.odd.instant IS ':datetime(6):';
COMMENT ON COLUMN kinds.odd.note IS ':varchar(16):';
CREATE TABLE kinds.odd_child (
    child_id integer NOT NULL,
    token uuid,
    code character(4),
    size kinds.enum_7f48d96d,
    money numeric(6,2),
    f32 real,
    u64 numeric(20,0),
    day date,
    instant timestamp(6) without time zone,
    raw bytea,
    CONSTRAINT odd_child_day_check CHECK (((day >= '0001-01-01'::date) AND (day <= '9999-12-31'::date))),
    CONSTRAINT odd_child_f32_check CHECK ((abs(f32) < 'Infinity'::real)),
    CONSTRAINT odd_child_instant_check CHECK (((instant >= '0001-01-01 00:00:00'::timestamp without time zone) AND (instant <= '9999-12-31 23:59:59.999999'::timestamp without time zone))),
    CONSTRAINT odd_child_money_check CHECK ((abs(money) < '10000'::numeric)),
    CONSTRAINT odd_child_raw_check CHECK ((octet_length(raw) <= 8)),
    CONSTRAINT odd_child_u64_check CHECK (((u64 >= (0)::numeric) AND (u64 <= '18446744073709551615'::numeric)))
);
COMMENT ON COLUMN kinds.odd_child.child_id IS ':int32:';
CREATE TABLE kinds."~lineage" (
    table_name character varying(64) NOT NULL,
    attribute_name character varying(64) NOT NULL,
    lineage character varying(255) NOT NULL
);
ALTER TABLE ONLY colony.cage ALTER COLUMN cage_id SET DEFAULT nextval('colony.cage_cage_id_seq'::regclass);
ALTER TABLE ONLY kinds.counter ALTER COLUMN counter_id SET DEFAULT nextval('kinds.counter_counter_id_seq'::regclass);
INSERT INTO behavior."#rig" VALUES ('east', 'B101');
INSERT INTO behavior."#rig" VALUES ('west', 'B102');
INSERT INTO behavior."#run" VALUES ('auto/v1');
INSERT INTO behavior."#run" VALUES ('curated/v1');
INSERT INTO behavior.__fit VALUES ('auto/v1', 1, 1, 0.42);
INSERT INTO behavior.__fit VALUES ('auto/v1', 1, 2, 0.9);
INSERT INTO behavior.__fit VALUES ('curated/v1', 1, 2, 0.31);
INSERT INTO behavior.__fit VALUES ('auto/v1', 2, 1, 0.66);
INSERT INTO behavior._trial VALUES (1, 1, 1, 1, true, 0.41, NULL);
INSERT INTO behavior._trial VALUES (1, 1, 2, 0.125, false, NULL, NULL);
INSERT INTO behavior._trial VALUES (1, 2, 1, 1, true, 0.22, NULL);
INSERT INTO behavior._trial VALUES (1, 2, 2, 0.5, true, 0.27, NULL);
INSERT INTO behavior._trial VALUES (2, 1, 1, 0.5, false, 0.25, NULL);
INSERT INTO behavior._trial VALUES (2, 1, 2, 1, true, 0.55, NULL);
INSERT INTO behavior.session VALUES (1, 1, '2024-03-04 09:00:00', 'day', 'east', 19.5, '');
INSERT INTO behavior.session VALUES (1, 2, '2024-03-05 09:00:00', 'day', 'east', 21, '');
INSERT INTO behavior.session VALUES (2, 1, '2024-03-05 22:00:00', 'night', NULL, 22.5, '');
INSERT INTO behavior.session VALUES (3, 1, '2024-03-06 10:00:00', 'day', 'east', NULL, '');
INSERT INTO behavior.session__reward VALUES (1, 2, 'water', 0.85);
INSERT INTO behavior."~lineage" VALUES ('#run', 'run', 'behavior.#run.run');
INSERT INTO behavior."~lineage" VALUES ('#rig', 'rig', 'behavior.#rig.rig');
INSERT INTO behavior."~lineage" VALUES ('session', 'subject_id', 'colony.subject.subject_id');
INSERT INTO behavior."~lineage" VALUES ('session', 'session_id', 'behavior.session.session_id');
INSERT INTO behavior."~lineage" VALUES ('session', 'operator', 'colony.#person.person');
INSERT INTO behavior."~lineage" VALUES ('session', 'rig', 'behavior.#rig.rig');
INSERT INTO behavior."~lineage" VALUES ('__fit', 'run', 'behavior.#run.run');
INSERT INTO behavior."~lineage" VALUES ('__fit', 'subject_id', 'colony.subject.subject_id');
INSERT INTO behavior."~lineage" VALUES ('__fit', 'session_id', 'behavior.session.session_id');
INSERT INTO behavior."~lineage" VALUES ('session__reward', 'subject_id', 'colony.subject.subject_id');
INSERT INTO behavior."~lineage" VALUES ('session__reward', 'session_id', 'behavior.session.session_id');
INSERT INTO behavior."~lineage" VALUES ('session__reward', 'reward', 'behavior.session__reward.reward');
INSERT INTO behavior."~lineage" VALUES ('_trial', 'subject_id', 'colony.subject.subject_id');
INSERT INTO behavior."~lineage" VALUES ('_trial', 'session_id', 'behavior.session.session_id');
INSERT INTO behavior."~lineage" VALUES ('_trial', 'trial_id', 'behavior._trial.trial_id');
INSERT INTO colony."#person" VALUES ('day', 'Day technician');
INSERT INTO colony."#person" VALUES ('night', 'Night technician');
INSERT INTO colony.implant VALUES (1, 'V1', 64);
INSERT INTO colony.subject VALUES (1, 'mouse', '2023-11-02', 23.25, '');
INSERT INTO colony.subject VALUES (2, 'mouse', '2023-12-09', NULL, '');
INSERT INTO colony.subject VALUES (3, 'rat', '2023-09-21', NULL, 'not yet trained');
INSERT INTO colony."~lineage" VALUES ('cage', 'cage_id', 'colony.cage.cage_id');
INSERT INTO colony."~lineage" VALUES ('subject', 'subject_id', 'colony.subject.subject_id');
INSERT INTO colony."~lineage" VALUES ('implant', 'subject_id', 'colony.subject.subject_id');
INSERT INTO colony."~lineage" VALUES ('#person', 'person', 'colony.#person.person');
INSERT INTO kinds.every VALUES (1, -128, 300, -8388608, 7, -9223372036854775808, 255, 65535, 4294967295, 18446744073709551615, 2024, 0.5, 0.3333333333333333, -10.50, 0.000000000000000000000000000001, true, 'ab  ', 'Łódź 😀', 'it''s a \ line', 'it''s', '1969-12-31', '2024-03-31 02:30:00.000001', '2024-03-31 02:30:00', '-100:00:00.000001', 'ff010000-0000-0000-0000-000000000000', '{"rate": [1, "é"]}', '\x00ff', '\x5a4c31323300e512000000000000789ceccb2115c0300c00d16c606ae6a1af322a22fe0b0bf26a20f87f72e87265cc37caedff54bfe8d8a3b50100000040d3090000ffff226a02e3');
INSERT INTO kinds.maybe VALUES (1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO kinds."~lineage" VALUES ('counter', 'counter_id', 'kinds.counter.counter_id');
INSERT INTO kinds."~lineage" VALUES ('every', 'id', 'kinds.every.id');
INSERT INTO kinds."~lineage" VALUES ('maybe', 'id', 'kinds.maybe.id');
INSERT INTO kinds."~lineage" VALUES ('odd', 'token', 'kinds.odd.token');
INSERT INTO kinds."~lineage" VALUES ('odd', 'code', 'kinds.odd.code');
INSERT INTO kinds."~lineage" VALUES ('odd', 'size', 'kinds.odd.size');
INSERT INTO kinds."~lineage" VALUES ('odd', 'money', 'kinds.odd.money');
INSERT INTO kinds."~lineage" VALUES ('odd', 'f32', 'kinds.odd.f32');
INSERT INTO kinds."~lineage" VALUES ('odd', 'u64', 'kinds.odd.u64');
INSERT INTO kinds."~lineage" VALUES ('odd', 'day', 'kinds.odd.day');
INSERT INTO kinds."~lineage" VALUES ('odd', 'instant', 'kinds.odd.instant');
INSERT INTO kinds."~lineage" VALUES ('odd', 'raw', 'kinds.odd.raw');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'child_id', 'kinds.odd_child.child_id');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'token', 'kinds.odd.token');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'code', 'kinds.odd.code');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'size', 'kinds.odd.size');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'money', 'kinds.odd.money');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'f32', 'kinds.odd.f32');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'u64', 'kinds.odd.u64');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'day', 'kinds.odd.day');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'instant', 'kinds.odd.instant');
INSERT INTO kinds."~lineage" VALUES ('odd_child', 'raw', 'kinds.odd.raw');
SELECT pg_catalog.setval('colony.cage_cage_id_seq', 1, false);
SELECT pg_catalog.setval('kinds.counter_counter_id_seq', 1, false);
ALTER TABLE ONLY behavior."#rig"
    ADD CONSTRAINT "#rig_pkey" PRIMARY KEY (rig);
ALTER TABLE ONLY behavior."#run"
    ADD CONSTRAINT "#run_pkey" PRIMARY KEY (run);
ALTER TABLE ONLY behavior.__fit
    ADD CONSTRAINT __fit_pkey PRIMARY KEY (run, subject_id, session_id);
ALTER TABLE ONLY behavior._trial
    ADD CONSTRAINT _trial_pkey PRIMARY KEY (subject_id, session_id, trial_id);
ALTER TABLE ONLY behavior.session__reward
    ADD CONSTRAINT session__reward_pkey PRIMARY KEY (subject_id, session_id, reward);
ALTER TABLE ONLY behavior.session
    ADD CONSTRAINT session_pkey PRIMARY KEY (subject_id, session_id);
ALTER TABLE ONLY behavior."~lineage"
    ADD CONSTRAINT "~lineage_pkey" PRIMARY KEY (table_name, attribute_name);
ALTER TABLE ONLY colony."#person"
    ADD CONSTRAINT "#person_pkey" PRIMARY KEY (person);
ALTER TABLE ONLY colony.cage
    ADD CONSTRAINT cage_pkey PRIMARY KEY (cage_id);
ALTER TABLE ONLY colony.implant
    ADD CONSTRAINT implant_pkey PRIMARY KEY (subject_id);
ALTER TABLE ONLY colony.subject
    ADD CONSTRAINT subject_pkey PRIMARY KEY (subject_id);
ALTER TABLE ONLY colony."~lineage"
    ADD CONSTRAINT "~lineage_pkey" PRIMARY KEY (table_name, attribute_name);
ALTER TABLE ONLY kinds.counter
    ADD CONSTRAINT counter_pkey PRIMARY KEY (counter_id);
ALTER TABLE ONLY kinds.every
    ADD CONSTRAINT every_pkey PRIMARY KEY (id);
ALTER TABLE ONLY kinds.maybe
    ADD CONSTRAINT maybe_pkey PRIMARY KEY (id);
ALTER TABLE ONLY kinds.odd_child
    ADD CONSTRAINT odd_child_pkey PRIMARY KEY (child_id);
ALTER TABLE ONLY kinds.odd
    ADD CONSTRAINT odd_pkey PRIMARY KEY (token, code, size, money, f32, u64, day, instant, raw);
ALTER TABLE ONLY kinds."~lineage"
    ADD CONSTRAINT "~lineage_pkey" PRIMARY KEY (table_name, attribute_name);
CREATE INDEX idx___fit_subject_id_session_id ON behavior.__fit USING btree (subject_id, session_id);
CREATE INDEX idx_session_operator ON behavior.session USING btree (operator);
CREATE INDEX idx_session_rig ON behavior.session USING btree (rig);
CREATE INDEX idx_session_started ON behavior.session USING btree (started);
CREATE INDEX idx_odd_child_token_code_size_money_f32_u64_ ON kinds.odd_child USING btree (token, code, size, money, f32, u64, day, instant, raw);
ALTER TABLE ONLY behavior.__fit
    ADD CONSTRAINT __fit_run_fkey FOREIGN KEY (run) REFERENCES behavior."#run"(run) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior.__fit
    ADD CONSTRAINT __fit_subject_id_session_id_fkey FOREIGN KEY (subject_id, session_id) REFERENCES behavior.session(subject_id, session_id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior._trial
    ADD CONSTRAINT _trial_subject_id_session_id_fkey FOREIGN KEY (subject_id, session_id) REFERENCES behavior.session(subject_id, session_id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior.session__reward
    ADD CONSTRAINT session__reward_subject_id_session_id_fkey FOREIGN KEY (subject_id, session_id) REFERENCES behavior.session(subject_id, session_id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior.session
    ADD CONSTRAINT session_operator_fkey FOREIGN KEY (operator) REFERENCES colony."#person"(person) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior.session
    ADD CONSTRAINT session_rig_fkey FOREIGN KEY (rig) REFERENCES behavior."#rig"(rig) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY behavior.session
    ADD CONSTRAINT session_subject_id_fkey FOREIGN KEY (subject_id) REFERENCES colony.subject(subject_id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY colony.implant
    ADD CONSTRAINT implant_subject_id_fkey FOREIGN KEY (subject_id) REFERENCES colony.subject(subject_id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY kinds.odd_child
    ADD CONSTRAINT odd_child_token_code_size_money_f32_u64_day_instant_raw_fkey FOREIGN KEY (token, code, size, money, f32, u64, day, instant, raw) REFERENCES kinds.odd(token, code, size, money, f32, u64, day, instant, raw) ON UPDATE CASCADE ON DELETE RESTRICT;
