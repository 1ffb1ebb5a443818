PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE `colony.~lineage` (
  -- table name within the schema
  `table_name` TEXT NOT NULL CONSTRAINT `table_name: varchar(64)` CHECK (typeof(`table_name`) = 'text' AND length(`table_name`) <= 64),
  -- attribute name
  `attribute_name` TEXT NOT NULL CONSTRAINT `attribute_name: varchar(64)` CHECK (typeof(`attribute_name`) = 'text' AND length(`attribute_name`) <= 64),
  -- origin: schema.table.attribute
  `lineage` TEXT NOT NULL CONSTRAINT `lineage: varchar(255)` CHECK (typeof(`lineage`) = 'text' AND length(`lineage`) <= 255),
  PRIMARY KEY (`table_name`, `attribute_name`)
) WITHOUT ROWID;
INSERT INTO "colony.~lineage" VALUES('#person','person','colony.#person.person');
INSERT INTO "colony.~lineage" VALUES('cage','cage_id','colony.cage.cage_id');
INSERT INTO "colony.~lineage" VALUES('implant','subject_id','colony.subject.subject_id');
INSERT INTO "colony.~lineage" VALUES('subject','subject_id','colony.subject.subject_id');
CREATE TABLE `colony.cage` (
  `cage_id` INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT CONSTRAINT `cage_id: int32` CHECK (typeof(`cage_id`) = 'integer' AND `cage_id` BETWEEN -2147483648 AND 2147483647),
  `room` TEXT NOT NULL CONSTRAINT `room: varchar(8)` CHECK (typeof(`room`) = 'text' AND length(`room`) <= 8),
  `notes` TEXT NOT NULL DEFAULT '' CONSTRAINT `notes: varchar(255)` CHECK (typeof(`notes`) = 'text' AND length(`notes`) <= 255)
);
CREATE TABLE `colony.subject` (-- an animal in the colony
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `species` TEXT NOT NULL CONSTRAINT `species: enum('mouse', 'rat')` CHECK (typeof(`species`) = 'text' AND `species` IN ('mouse', 'rat')),
  `birth_date` TEXT NOT NULL CONSTRAINT `birth_date: date` CHECK (typeof(`birth_date`) = 'text' AND date(`birth_date`, '+0 days') IS `birth_date` AND `birth_date` >= '0001'),
  -- grams, at intake
  `weight` TEXT CONSTRAINT `weight: decimal(5,2)` CHECK (`weight` IS NULL OR typeof(`weight`) = 'text' AND (`weight` GLOB '[0-9]*' OR `weight` GLOB '-[0-9]*') AND `weight` NOT GLOB '?*[^0-9.]*' AND `weight` NOT GLOB '*.*.*' AND ltrim(`weight`, '-') NOT GLOB '0[0-9]*' AND `weight` NOT GLOB '*.*0' AND `weight` NOT GLOB '*.' AND `weight` <> '-0' AND instr(ltrim(`weight`, '-0') || '.', '.') <= 4 AND length(`weight`) - instr(`weight` || '.', '.') <= 2),
  `notes` TEXT NOT NULL DEFAULT '' CONSTRAINT `notes: varchar(255)` CHECK (typeof(`notes`) = 'text' AND length(`notes`) <= 255),
  PRIMARY KEY (`subject_id`)
) WITHOUT ROWID;
INSERT INTO "colony.subject" VALUES(1,'mouse','2023-11-02','23.25','');
INSERT INTO "colony.subject" VALUES(2,'mouse','2023-12-09',NULL,'');
INSERT INTO "colony.subject" VALUES(3,'rat','2023-09-21',NULL,'not yet trained');
CREATE TABLE `colony.implant` (-- an electrode, where the animal has one
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `region` TEXT NOT NULL CONSTRAINT `region: varchar(16)` CHECK (typeof(`region`) = 'text' AND length(`region`) <= 16),
  `channels` INTEGER NOT NULL CONSTRAINT `channels: int16` CHECK (typeof(`channels`) = 'integer' AND `channels` BETWEEN -32768 AND 32767),
  PRIMARY KEY (`subject_id`),
  FOREIGN KEY (`subject_id`) REFERENCES `colony.subject` (`subject_id`) ON UPDATE CASCADE ON DELETE RESTRICT
) WITHOUT ROWID;
INSERT INTO "colony.implant" VALUES(1,'V1',64);
CREATE TABLE `colony.#person` (-- a role that runs sessions
  -- the login name
  `person` TEXT NOT NULL CONSTRAINT `person: varchar(16)` CHECK (typeof(`person`) = 'text' AND length(`person`) <= 16),
  `full_name` TEXT NOT NULL CONSTRAINT `full_name: varchar(64)` CHECK (typeof(`full_name`) = 'text' AND length(`full_name`) <= 64),
  PRIMARY KEY (`person`)
) WITHOUT ROWID;
INSERT INTO "colony.#person" VALUES('day','Day technician');
INSERT INTO "colony.#person" VALUES('night','Night technician');
CREATE TABLE `behavior.~lineage` (
  -- table name within the schema
  `table_name` TEXT NOT NULL CONSTRAINT `table_name: varchar(64)` CHECK (typeof(`table_name`) = 'text' AND length(`table_name`) <= 64),
  -- attribute name
  `attribute_name` TEXT NOT NULL CONSTRAINT `attribute_name: varchar(64)` CHECK (typeof(`attribute_name`) = 'text' AND length(`attribute_name`) <= 64),
  -- origin: schema.table.attribute
  `lineage` TEXT NOT NULL CONSTRAINT `lineage: varchar(255)` CHECK (typeof(`lineage`) = 'text' AND length(`lineage`) <= 255),
  PRIMARY KEY (`table_name`, `attribute_name`)
) WITHOUT ROWID;
INSERT INTO "behavior.~lineage" VALUES('#rig','rig','behavior.#rig.rig');
INSERT INTO "behavior.~lineage" VALUES('#run','run','behavior.#run.run');
INSERT INTO "behavior.~lineage" VALUES('__fit','run','behavior.#run.run');
INSERT INTO "behavior.~lineage" VALUES('__fit','session_id','behavior.session.session_id');
INSERT INTO "behavior.~lineage" VALUES('__fit','subject_id','colony.subject.subject_id');
INSERT INTO "behavior.~lineage" VALUES('_trial','session_id','behavior.session.session_id');
INSERT INTO "behavior.~lineage" VALUES('_trial','subject_id','colony.subject.subject_id');
INSERT INTO "behavior.~lineage" VALUES('_trial','trial_id','behavior._trial.trial_id');
INSERT INTO "behavior.~lineage" VALUES('session','operator','colony.#person.person');
INSERT INTO "behavior.~lineage" VALUES('session','rig','behavior.#rig.rig');
INSERT INTO "behavior.~lineage" VALUES('session','session_id','behavior.session.session_id');
INSERT INTO "behavior.~lineage" VALUES('session','subject_id','colony.subject.subject_id');
INSERT INTO "behavior.~lineage" VALUES('session__reward','reward','behavior.session__reward.reward');
INSERT INTO "behavior.~lineage" VALUES('session__reward','session_id','behavior.session.session_id');
INSERT INTO "behavior.~lineage" VALUES('session__reward','subject_id','colony.subject.subject_id');
CREATE TABLE `behavior.#run` (-- a pass of the analysis
  `run` TEXT NOT NULL CONSTRAINT `run: varchar(32)` CHECK (typeof(`run`) = 'text' AND length(`run`) <= 32),
  PRIMARY KEY (`run`)
) WITHOUT ROWID;
INSERT INTO "behavior.#run" VALUES('auto/v1');
INSERT INTO "behavior.#run" VALUES('curated/v1');
CREATE TABLE `behavior.#rig` (
  `rig` TEXT NOT NULL CONSTRAINT `rig: varchar(8)` CHECK (typeof(`rig`) = 'text' AND length(`rig`) <= 8),
  `room` TEXT NOT NULL CONSTRAINT `room: varchar(8)` CHECK (typeof(`room`) = 'text' AND length(`room`) <= 8),
  PRIMARY KEY (`rig`)
) WITHOUT ROWID;
INSERT INTO "behavior.#rig" VALUES('east','B101');
INSERT INTO "behavior.#rig" VALUES('west','B102');
CREATE TABLE `behavior.session` (-- one visit of an animal to a rig
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `session_id` INTEGER NOT NULL CONSTRAINT `session_id: int16` CHECK (typeof(`session_id`) = 'integer' AND `session_id` BETWEEN -32768 AND 32767),
  -- UTC
  `started` TEXT NOT NULL CONSTRAINT `started: datetime(6)` CHECK (typeof(`started`) = 'text' AND datetime(substr(`started`, 1, 19), '+0 days') IS substr(`started`, 1, 19) AND substr(`started`, 20) GLOB '.[0-9][0-9][0-9][0-9][0-9][0-9]' AND `started` >= '0001'),
  -- the login name
  `operator` TEXT NOT NULL CONSTRAINT `operator: varchar(16)` CHECK (typeof(`operator`) = 'text' AND length(`operator`) <= 16),
  `rig` TEXT CONSTRAINT `rig: varchar(8)` CHECK (`rig` IS NULL OR typeof(`rig`) = 'text' AND length(`rig`) <= 8),
  -- °C
  `temperature` REAL CONSTRAINT `temperature: float64` CHECK (`temperature` IS NULL OR typeof(`temperature`) = 'real' AND abs(`temperature`) <= 1.7976931348623157e+308),
  `notes` TEXT NOT NULL DEFAULT '' CONSTRAINT `notes: varchar(255)` CHECK (typeof(`notes`) = 'text' AND length(`notes`) <= 255),
  PRIMARY KEY (`subject_id`, `session_id`),
  FOREIGN KEY (`subject_id`) REFERENCES `colony.subject` (`subject_id`) ON UPDATE CASCADE ON DELETE RESTRICT,
  FOREIGN KEY (`operator`) REFERENCES `colony.#person` (`person`) ON UPDATE CASCADE ON DELETE RESTRICT,
  FOREIGN KEY (`rig`) REFERENCES `behavior.#rig` (`rig`) ON UPDATE CASCADE ON DELETE RESTRICT
) WITHOUT ROWID;
INSERT INTO "behavior.session" VALUES(1,1,'2024-03-04 09:00:00.000000','day','east',19.5,'');
INSERT INTO "behavior.session" VALUES(1,2,'2024-03-05 09:00:00.000000','day','east',21.0,'');
INSERT INTO "behavior.session" VALUES(2,1,'2024-03-05 22:00:00.000000','night',NULL,22.5,'');
INSERT INTO "behavior.session" VALUES(3,1,'2024-03-06 10:00:00.000000','day','east',NULL,'');
CREATE TABLE `behavior.__fit` (-- the psychometric curve of a session
  `run` TEXT NOT NULL CONSTRAINT `run: varchar(32)` CHECK (typeof(`run`) = 'text' AND length(`run`) <= 32),
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `session_id` INTEGER NOT NULL CONSTRAINT `session_id: int16` CHECK (typeof(`session_id`) = 'integer' AND `session_id` BETWEEN -32768 AND 32767),
  -- the contrast for 75% correct
  `threshold` REAL NOT NULL CONSTRAINT `threshold: float64` CHECK (typeof(`threshold`) = 'real' AND abs(`threshold`) <= 1.7976931348623157e+308),
  PRIMARY KEY (`run`, `subject_id`, `session_id`),
  FOREIGN KEY (`run`) REFERENCES `behavior.#run` (`run`) ON UPDATE CASCADE ON DELETE RESTRICT,
  FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `behavior.session` (`subject_id`, `session_id`) ON UPDATE CASCADE ON DELETE RESTRICT
) WITHOUT ROWID;
INSERT INTO "behavior.__fit" VALUES('auto/v1',1,1,0.41999999999999998445);
INSERT INTO "behavior.__fit" VALUES('auto/v1',1,2,0.9000000000000000222);
INSERT INTO "behavior.__fit" VALUES('auto/v1',2,1,0.66000000000000003108);
INSERT INTO "behavior.__fit" VALUES('curated/v1',1,2,0.30999999999999999777);
CREATE TABLE `behavior.session__reward` (-- what the animal was given
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `session_id` INTEGER NOT NULL CONSTRAINT `session_id: int16` CHECK (typeof(`session_id`) = 'integer' AND `session_id` BETWEEN -32768 AND 32767),
  `reward` TEXT NOT NULL CONSTRAINT `reward: enum('water', 'sucrose')` CHECK (typeof(`reward`) = 'text' AND `reward` IN ('water', 'sucrose')),
  -- ml
  `volume` TEXT NOT NULL CONSTRAINT `volume: decimal(4,2)` CHECK (typeof(`volume`) = 'text' AND (`volume` GLOB '[0-9]*' OR `volume` GLOB '-[0-9]*') AND `volume` NOT GLOB '?*[^0-9.]*' AND `volume` NOT GLOB '*.*.*' AND ltrim(`volume`, '-') NOT GLOB '0[0-9]*' AND `volume` NOT GLOB '*.*0' AND `volume` NOT GLOB '*.' AND `volume` <> '-0' AND instr(ltrim(`volume`, '-0') || '.', '.') <= 3 AND length(`volume`) - instr(`volume` || '.', '.') <= 2),
  PRIMARY KEY (`subject_id`, `session_id`, `reward`),
  FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `behavior.session` (`subject_id`, `session_id`) ON UPDATE CASCADE ON DELETE RESTRICT
) WITHOUT ROWID;
INSERT INTO "behavior.session__reward" VALUES(1,2,'water','0.85');
CREATE TABLE `behavior._trial` (-- one stimulus, and the response to it
  `subject_id` INTEGER NOT NULL CONSTRAINT `subject_id: int32` CHECK (typeof(`subject_id`) = 'integer' AND `subject_id` BETWEEN -2147483648 AND 2147483647),
  `session_id` INTEGER NOT NULL CONSTRAINT `session_id: int16` CHECK (typeof(`session_id`) = 'integer' AND `session_id` BETWEEN -32768 AND 32767),
  `trial_id` INTEGER NOT NULL CONSTRAINT `trial_id: int32` CHECK (typeof(`trial_id`) = 'integer' AND `trial_id` BETWEEN -2147483648 AND 2147483647),
  -- from 0 to 1
  `contrast` REAL NOT NULL CONSTRAINT `contrast: float64` CHECK (typeof(`contrast`) = 'real' AND abs(`contrast`) <= 1.7976931348623157e+308),
  `correct` INTEGER NOT NULL CONSTRAINT `correct: bool` CHECK (typeof(`correct`) = 'integer' AND `correct` BETWEEN 0 AND 1),
  -- reaction time in s; null for no response
  `rt` REAL CONSTRAINT `rt: float64` CHECK (`rt` IS NULL OR typeof(`rt`) = 'real' AND abs(`rt`) <= 1.7976931348623157e+308),
  -- s after the stimulus
  `lick_times` BLOB CONSTRAINT `lick_times: <blob>` CHECK (`lick_times` IS NULL OR typeof(`lick_times`) = 'blob'),
  PRIMARY KEY (`subject_id`, `session_id`, `trial_id`),
  FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `behavior.session` (`subject_id`, `session_id`) ON UPDATE CASCADE ON DELETE RESTRICT
);
INSERT INTO "behavior._trial" VALUES(1,1,1,1.0,1,0.40999999999999997557,NULL);
INSERT INTO "behavior._trial" VALUES(1,1,2,0.125,0,NULL,NULL);
INSERT INTO "behavior._trial" VALUES(1,2,1,1.0,1,0.22000000000000000111,NULL);
INSERT INTO "behavior._trial" VALUES(1,2,2,0.5,1,0.27000000000000001776,NULL);
INSERT INTO "behavior._trial" VALUES(2,1,1,0.5,0,0.25,NULL);
INSERT INTO "behavior._trial" VALUES(2,1,2,1.0,1,0.5500000000000000444,NULL);
CREATE TABLE `kinds.~lineage` (
  -- table name within the schema
  `table_name` TEXT NOT NULL CONSTRAINT `table_name: varchar(64)` CHECK (typeof(`table_name`) = 'text' AND length(`table_name`) <= 64),
  -- attribute name
  `attribute_name` TEXT NOT NULL CONSTRAINT `attribute_name: varchar(64)` CHECK (typeof(`attribute_name`) = 'text' AND length(`attribute_name`) <= 64),
  -- origin: schema.table.attribute
  `lineage` TEXT NOT NULL CONSTRAINT `lineage: varchar(255)` CHECK (typeof(`lineage`) = 'text' AND length(`lineage`) <= 255),
  PRIMARY KEY (`table_name`, `attribute_name`)
) WITHOUT ROWID;
INSERT INTO "kinds.~lineage" VALUES('counter','counter_id','kinds.counter.counter_id');
INSERT INTO "kinds.~lineage" VALUES('every','id','kinds.every.id');
INSERT INTO "kinds.~lineage" VALUES('maybe','id','kinds.maybe.id');
INSERT INTO "kinds.~lineage" VALUES('odd','code','kinds.odd.code');
INSERT INTO "kinds.~lineage" VALUES('odd','day','kinds.odd.day');
INSERT INTO "kinds.~lineage" VALUES('odd','f32','kinds.odd.f32');
INSERT INTO "kinds.~lineage" VALUES('odd','instant','kinds.odd.instant');
INSERT INTO "kinds.~lineage" VALUES('odd','money','kinds.odd.money');
INSERT INTO "kinds.~lineage" VALUES('odd','raw','kinds.odd.raw');
INSERT INTO "kinds.~lineage" VALUES('odd','size','kinds.odd.size');
INSERT INTO "kinds.~lineage" VALUES('odd','token','kinds.odd.token');
INSERT INTO "kinds.~lineage" VALUES('odd','u64','kinds.odd.u64');
INSERT INTO "kinds.~lineage" VALUES('odd_child','child_id','kinds.odd_child.child_id');
INSERT INTO "kinds.~lineage" VALUES('odd_child','code','kinds.odd.code');
INSERT INTO "kinds.~lineage" VALUES('odd_child','day','kinds.odd.day');
INSERT INTO "kinds.~lineage" VALUES('odd_child','f32','kinds.odd.f32');
INSERT INTO "kinds.~lineage" VALUES('odd_child','instant','kinds.odd.instant');
INSERT INTO "kinds.~lineage" VALUES('odd_child','money','kinds.odd.money');
INSERT INTO "kinds.~lineage" VALUES('odd_child','raw','kinds.odd.raw');
INSERT INTO "kinds.~lineage" VALUES('odd_child','size','kinds.odd.size');
INSERT INTO "kinds.~lineage" VALUES('odd_child','token','kinds.odd.token');
INSERT INTO "kinds.~lineage" VALUES('odd_child','u64','kinds.odd.u64');
CREATE TABLE `kinds.counter` (-- an attribute with each kind of default
  `counter_id` INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT CONSTRAINT `counter_id: int32` CHECK (typeof(`counter_id`) = 'integer' AND `counter_id` BETWEEN -2147483648 AND 2147483647),
  `label` TEXT NOT NULL CONSTRAINT `label: varchar(16)` CHECK (typeof(`label`) = 'text' AND length(`label`) <= 16),
  `level` INTEGER NOT NULL DEFAULT 3 CONSTRAINT `level: int16` CHECK (typeof(`level`) = 'integer' AND `level` BETWEEN -32768 AND 32767),
  `state` TEXT NOT NULL DEFAULT 'new' CONSTRAINT `state: enum('new', 'done')` CHECK (typeof(`state`) = 'text' AND `state` IN ('new', 'done')),
  `added` TEXT NOT NULL DEFAULT (substr(strftime('%Y-%m-%d %H:%M:%f', 'now'), 1, 20) || '000000') CONSTRAINT `added: timestamp` CHECK (typeof(`added`) = 'text' AND datetime(substr(`added`, 1, 19), '+0 days') IS substr(`added`, 1, 19) AND substr(`added`, 20) GLOB '.000000' AND `added` BETWEEN '1970-01-01 00:00:01' AND '2038-01-19 03:14:07.999999')
);
CREATE TABLE `kinds.every` (-- an attribute of each type
  `id` INTEGER NOT NULL PRIMARY KEY DESC CONSTRAINT `id: int32` CHECK (typeof(`id`) = 'integer' AND `id` BETWEEN -2147483648 AND 2147483647),
  `i8` INTEGER NOT NULL CONSTRAINT `i8: int8` CHECK (typeof(`i8`) = 'integer' AND `i8` BETWEEN -128 AND 127),
  `i16` INTEGER NOT NULL CONSTRAINT `i16: int16` CHECK (typeof(`i16`) = 'integer' AND `i16` BETWEEN -32768 AND 32767),
  `i24` INTEGER NOT NULL CONSTRAINT `i24: mediumint` CHECK (typeof(`i24`) = 'integer' AND `i24` BETWEEN -8388608 AND 8388607),
  `i32` INTEGER NOT NULL CONSTRAINT `i32: int32` CHECK (typeof(`i32`) = 'integer' AND `i32` BETWEEN -2147483648 AND 2147483647),
  `i64` INTEGER NOT NULL CONSTRAINT `i64: int64` CHECK (typeof(`i64`) = 'integer' AND `i64` BETWEEN -9223372036854775808 AND 9223372036854775807),
  `u8` INTEGER NOT NULL CONSTRAINT `u8: uint8` CHECK (typeof(`u8`) = 'integer' AND `u8` BETWEEN 0 AND 255),
  `u16` INTEGER NOT NULL CONSTRAINT `u16: uint16` CHECK (typeof(`u16`) = 'integer' AND `u16` BETWEEN 0 AND 65535),
  `u32` INTEGER NOT NULL CONSTRAINT `u32: uint32` CHECK (typeof(`u32`) = 'integer' AND `u32` BETWEEN 0 AND 4294967295),
  `u64` INTEGER NOT NULL CONSTRAINT `u64: uint64` CHECK (typeof(`u64`) = 'integer' AND `u64` BETWEEN 0 AND 9223372036854775807 OR typeof(`u64`) = 'blob' AND length(`u64`) = 20 AND CAST(`u64` AS TEXT) NOT GLOB '*[^0-9]*' AND CAST(`u64` AS TEXT) BETWEEN '09223372036854775808' AND '18446744073709551615'),
  `season` INTEGER NOT NULL CONSTRAINT `season: year` CHECK (typeof(`season`) = 'integer' AND `season` BETWEEN 1901 AND 2155),
  `f32` REAL NOT NULL CONSTRAINT `f32: float32` CHECK (typeof(`f32`) = 'real' AND abs(`f32`) <= 3.4028234663852886e+38),
  `f64` REAL NOT NULL CONSTRAINT `f64: float64` CHECK (typeof(`f64`) = 'real' AND abs(`f64`) <= 1.7976931348623157e+308),
  `money` TEXT NOT NULL CONSTRAINT `money: decimal(12,2)` CHECK (typeof(`money`) = 'text' AND (`money` GLOB '[0-9]*' OR `money` GLOB '-[0-9]*') AND `money` NOT GLOB '?*[^0-9.]*' AND `money` NOT GLOB '*.*.*' AND ltrim(`money`, '-') NOT GLOB '0[0-9]*' AND `money` NOT GLOB '*.*0' AND `money` NOT GLOB '*.' AND `money` <> '-0' AND instr(ltrim(`money`, '-0') || '.', '.') <= 11 AND length(`money`) - instr(`money` || '.', '.') <= 2),
  `wide` TEXT NOT NULL CONSTRAINT `wide: decimal(65,30)` CHECK (typeof(`wide`) = 'text' AND (`wide` GLOB '[0-9]*' OR `wide` GLOB '-[0-9]*') AND `wide` NOT GLOB '?*[^0-9.]*' AND `wide` NOT GLOB '*.*.*' AND ltrim(`wide`, '-') NOT GLOB '0[0-9]*' AND `wide` NOT GLOB '*.*0' AND `wide` NOT GLOB '*.' AND `wide` <> '-0' AND instr(ltrim(`wide`, '-0') || '.', '.') <= 36 AND length(`wide`) - instr(`wide` || '.', '.') <= 30),
  `flag` INTEGER NOT NULL CONSTRAINT `flag: bool` CHECK (typeof(`flag`) = 'integer' AND `flag` BETWEEN 0 AND 1),
  `code` TEXT NOT NULL CONSTRAINT `code: char(4)` CHECK (typeof(`code`) = 'text' AND length(`code`) <= 4),
  `name` TEXT NOT NULL CONSTRAINT `name: varchar(40)` CHECK (typeof(`name`) = 'text' AND length(`name`) <= 40),
  `essay` TEXT NOT NULL CONSTRAINT `essay: text` CHECK (typeof(`essay`) = 'text' AND length(CAST(`essay` AS BLOB)) <= 65535),
  `genotype` TEXT NOT NULL CONSTRAINT `genotype: enum('+/+', '+/-', '', 'it''s')` CHECK (typeof(`genotype`) = 'text' AND `genotype` IN ('+/+', '+/-', '', 'it''s')),
  `day` TEXT NOT NULL CONSTRAINT `day: date` CHECK (typeof(`day`) = 'text' AND date(`day`, '+0 days') IS `day` AND `day` >= '0001'),
  `instant` TEXT NOT NULL CONSTRAINT `instant: datetime(6)` CHECK (typeof(`instant`) = 'text' AND datetime(substr(`instant`, 1, 19), '+0 days') IS substr(`instant`, 1, 19) AND substr(`instant`, 20) GLOB '.[0-9][0-9][0-9][0-9][0-9][0-9]' AND `instant` >= '0001'),
  `stamp` TEXT NOT NULL CONSTRAINT `stamp: timestamp` CHECK (typeof(`stamp`) = 'text' AND datetime(substr(`stamp`, 1, 19), '+0 days') IS substr(`stamp`, 1, 19) AND substr(`stamp`, 20) GLOB '.000000' AND `stamp` BETWEEN '1970-01-01 00:00:01' AND '2038-01-19 03:14:07.999999'),
  `span` INTEGER NOT NULL CONSTRAINT `span: time(6)` CHECK (typeof(`span`) = 'integer' AND `span` BETWEEN -3020399000000 AND 3020399000000 AND `span` % 1 = 0),
  `token` BLOB NOT NULL CONSTRAINT `token: uuid` CHECK (typeof(`token`) = 'blob' AND length(`token`) = 16),
  `params` TEXT NOT NULL CONSTRAINT `params: json` CHECK (typeof(`params`) = 'text' AND json_valid(`params`)),
  `raw` BLOB NOT NULL CONSTRAINT `raw: bytes` CHECK (typeof(`raw`) = 'blob'),
  `packed` BLOB NOT NULL CONSTRAINT `packed: <blob>` CHECK (typeof(`packed`) = 'blob')
);
INSERT INTO "kinds.every" VALUES(1,-128,300,-8388608,7,-9223372036854775808,255,65535,4294967295,X'3138343436373434303733373039353531363135',2024,0.5,0.33333333333333331482,'-10.5','0.000000000000000000000000000001',1,'ab','Łódź 😀','it''s a \ line','it''s','1969-12-31','2024-03-31 02:30:00.000001','2024-03-31 02:30:00.000000',-360000000001,X'ff010000000000000000000000000000','{"rate": [1, "é"]}',X'00ff',X'5a4c31323300e512000000000000789ceccb2115c0300c00d16c606ae6a1af322a22fe0b0bf26a20f87f72e87265cc37caedff54bfe8d8a3b50100000040d3090000ffff226a02e3');
CREATE TABLE `kinds.maybe` (-- a nullable attribute of each kind
  `id` INTEGER NOT NULL PRIMARY KEY DESC CONSTRAINT `id: int32` CHECK (typeof(`id`) = 'integer' AND `id` BETWEEN -2147483648 AND 2147483647),
  `i8` INTEGER CONSTRAINT `i8: int8` CHECK (`i8` IS NULL OR typeof(`i8`) = 'integer' AND `i8` BETWEEN -128 AND 127),
  `u64` INTEGER CONSTRAINT `u64: uint64` CHECK (`u64` IS NULL OR typeof(`u64`) = 'integer' AND `u64` BETWEEN 0 AND 9223372036854775807 OR typeof(`u64`) = 'blob' AND length(`u64`) = 20 AND CAST(`u64` AS TEXT) NOT GLOB '*[^0-9]*' AND CAST(`u64` AS TEXT) BETWEEN '09223372036854775808' AND '18446744073709551615'),
  `f32` REAL CONSTRAINT `f32: float32` CHECK (`f32` IS NULL OR typeof(`f32`) = 'real' AND abs(`f32`) <= 3.4028234663852886e+38),
  `money` TEXT CONSTRAINT `money: decimal(12,2)` CHECK (`money` IS NULL OR typeof(`money`) = 'text' AND (`money` GLOB '[0-9]*' OR `money` GLOB '-[0-9]*') AND `money` NOT GLOB '?*[^0-9.]*' AND `money` NOT GLOB '*.*.*' AND ltrim(`money`, '-') NOT GLOB '0[0-9]*' AND `money` NOT GLOB '*.*0' AND `money` NOT GLOB '*.' AND `money` <> '-0' AND instr(ltrim(`money`, '-0') || '.', '.') <= 11 AND length(`money`) - instr(`money` || '.', '.') <= 2),
  `flag` INTEGER CONSTRAINT `flag: bool` CHECK (`flag` IS NULL OR typeof(`flag`) = 'integer' AND `flag` BETWEEN 0 AND 1),
  `code` TEXT CONSTRAINT `code: char(4)` CHECK (`code` IS NULL OR typeof(`code`) = 'text' AND length(`code`) <= 4),
  `genotype` TEXT CONSTRAINT `genotype: enum('+/+', '+/-', '')` CHECK (`genotype` IS NULL OR typeof(`genotype`) = 'text' AND `genotype` IN ('+/+', '+/-', '')),
  `day` TEXT CONSTRAINT `day: date` CHECK (`day` IS NULL OR typeof(`day`) = 'text' AND date(`day`, '+0 days') IS `day` AND `day` >= '0001'),
  `instant` TEXT CONSTRAINT `instant: datetime(6)` CHECK (`instant` IS NULL OR typeof(`instant`) = 'text' AND datetime(substr(`instant`, 1, 19), '+0 days') IS substr(`instant`, 1, 19) AND substr(`instant`, 20) GLOB '.[0-9][0-9][0-9][0-9][0-9][0-9]' AND `instant` >= '0001'),
  `span` INTEGER CONSTRAINT `span: time(6)` CHECK (`span` IS NULL OR typeof(`span`) = 'integer' AND `span` BETWEEN -3020399000000 AND 3020399000000 AND `span` % 1 = 0),
  `token` BLOB CONSTRAINT `token: uuid` CHECK (`token` IS NULL OR typeof(`token`) = 'blob' AND length(`token`) = 16),
  `params` TEXT CONSTRAINT `params: json` CHECK (`params` IS NULL OR typeof(`params`) = 'text' AND json_valid(`params`)),
  `raw` BLOB CONSTRAINT `raw: bytes` CHECK (`raw` IS NULL OR typeof(`raw`) = 'blob')
);
INSERT INTO "kinds.maybe" VALUES(1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE `kinds.odd` (-- a key of many kinds
  `token` BLOB NOT NULL CONSTRAINT `token: uuid` CHECK (typeof(`token`) = 'blob' AND length(`token`) = 16),
  `code` TEXT NOT NULL CONSTRAINT `code: char(4)` CHECK (typeof(`code`) = 'text' AND length(`code`) <= 4),
  `size` TEXT NOT NULL CONSTRAINT `size: enum('small', 'large')` CHECK (typeof(`size`) = 'text' AND `size` IN ('small', 'large')),
  `money` TEXT NOT NULL CONSTRAINT `money: decimal(6,2)` CHECK (typeof(`money`) = 'text' AND (`money` GLOB '[0-9]*' OR `money` GLOB '-[0-9]*') AND `money` NOT GLOB '?*[^0-9.]*' AND `money` NOT GLOB '*.*.*' AND ltrim(`money`, '-') NOT GLOB '0[0-9]*' AND `money` NOT GLOB '*.*0' AND `money` NOT GLOB '*.' AND `money` <> '-0' AND instr(ltrim(`money`, '-0') || '.', '.') <= 5 AND length(`money`) - instr(`money` || '.', '.') <= 2),
  `f32` REAL NOT NULL CONSTRAINT `f32: float32` CHECK (typeof(`f32`) = 'real' AND abs(`f32`) <= 3.4028234663852886e+38),
  `u64` INTEGER NOT NULL CONSTRAINT `u64: uint64` CHECK (typeof(`u64`) = 'integer' AND `u64` BETWEEN 0 AND 9223372036854775807 OR typeof(`u64`) = 'blob' AND length(`u64`) = 20 AND CAST(`u64` AS TEXT) NOT GLOB '*[^0-9]*' AND CAST(`u64` AS TEXT) BETWEEN '09223372036854775808' AND '18446744073709551615'),
  `day` TEXT NOT NULL CONSTRAINT `day: date` CHECK (typeof(`day`) = 'text' AND date(`day`, '+0 days') IS `day` AND `day` >= '0001'),
  `instant` TEXT NOT NULL CONSTRAINT `instant: datetime(6)` CHECK (typeof(`instant`) = 'text' AND datetime(substr(`instant`, 1, 19), '+0 days') IS substr(`instant`, 1, 19) AND substr(`instant`, 20) GLOB '.[0-9][0-9][0-9][0-9][0-9][0-9]' AND `instant` >= '0001'),
  `raw` BLOB NOT NULL CONSTRAINT `raw: varbinary(8)` CHECK (typeof(`raw`) = 'blob' AND length(`raw`) <= 8),
  `note` TEXT NOT NULL DEFAULT '' CONSTRAINT `note: varchar(16)` CHECK (typeof(`note`) = 'text' AND length(`note`) <= 16),
  PRIMARY KEY (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`)
) WITHOUT ROWID;
CREATE TABLE `kinds.odd_child` (
  `child_id` INTEGER NOT NULL CONSTRAINT `child_id: int32` CHECK (typeof(`child_id`) = 'integer' AND `child_id` BETWEEN -2147483648 AND 2147483647),
  `token` BLOB CONSTRAINT `token: uuid` CHECK (`token` IS NULL OR typeof(`token`) = 'blob' AND length(`token`) = 16),
  `code` TEXT CONSTRAINT `code: char(4)` CHECK (`code` IS NULL OR typeof(`code`) = 'text' AND length(`code`) <= 4),
  `size` TEXT CONSTRAINT `size: enum('small', 'large')` CHECK (`size` IS NULL OR typeof(`size`) = 'text' AND `size` IN ('small', 'large')),
  `money` TEXT CONSTRAINT `money: decimal(6,2)` CHECK (`money` IS NULL OR typeof(`money`) = 'text' AND (`money` GLOB '[0-9]*' OR `money` GLOB '-[0-9]*') AND `money` NOT GLOB '?*[^0-9.]*' AND `money` NOT GLOB '*.*.*' AND ltrim(`money`, '-') NOT GLOB '0[0-9]*' AND `money` NOT GLOB '*.*0' AND `money` NOT GLOB '*.' AND `money` <> '-0' AND instr(ltrim(`money`, '-0') || '.', '.') <= 5 AND length(`money`) - instr(`money` || '.', '.') <= 2),
  `f32` REAL CONSTRAINT `f32: float32` CHECK (`f32` IS NULL OR typeof(`f32`) = 'real' AND abs(`f32`) <= 3.4028234663852886e+38),
  `u64` INTEGER CONSTRAINT `u64: uint64` CHECK (`u64` IS NULL OR typeof(`u64`) = 'integer' AND `u64` BETWEEN 0 AND 9223372036854775807 OR typeof(`u64`) = 'blob' AND length(`u64`) = 20 AND CAST(`u64` AS TEXT) NOT GLOB '*[^0-9]*' AND CAST(`u64` AS TEXT) BETWEEN '09223372036854775808' AND '18446744073709551615'),
  `day` TEXT CONSTRAINT `day: date` CHECK (`day` IS NULL OR typeof(`day`) = 'text' AND date(`day`, '+0 days') IS `day` AND `day` >= '0001'),
  `instant` TEXT CONSTRAINT `instant: datetime(6)` CHECK (`instant` IS NULL OR typeof(`instant`) = 'text' AND datetime(substr(`instant`, 1, 19), '+0 days') IS substr(`instant`, 1, 19) AND substr(`instant`, 20) GLOB '.[0-9][0-9][0-9][0-9][0-9][0-9]' AND `instant` >= '0001'),
  `raw` BLOB CONSTRAINT `raw: varbinary(8)` CHECK (`raw` IS NULL OR typeof(`raw`) = 'blob' AND length(`raw`) <= 8),
  PRIMARY KEY (`child_id`),
  FOREIGN KEY (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`) REFERENCES `kinds.odd` (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`) ON UPDATE CASCADE ON DELETE RESTRICT
) WITHOUT ROWID;
DELETE FROM sqlite_sequence;
CREATE INDEX `behavior.session index(started)` ON `behavior.session` (`started`);
CREATE INDEX `behavior.session index(operator)` ON `behavior.session` (`operator`);
CREATE INDEX `behavior.session index(rig)` ON `behavior.session` (`rig`);
CREATE INDEX `behavior.__fit index(subject_id,session_id)` ON `behavior.__fit` (`subject_id`, `session_id`);
CREATE INDEX `kinds.odd_child index(token,code,size,money,f32,u64,day,instant,raw)` ON `kinds.odd_child` (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`);
COMMIT;
