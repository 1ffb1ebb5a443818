CREATE DATABASE `fx14` CHARACTER SET utf8mb4; USE `fx14`;
SET FOREIGN_KEY_CHECKS=0;
CREATE TABLE `__result` (
  `item_id` int(11) NOT NULL,
  `v` int(11) NOT NULL,
  PRIMARY KEY (`item_id`),
  CONSTRAINT `__result_ibfk_1` FOREIGN KEY (`item_id`) REFERENCES `item` (`item_id`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `__result` VALUES (1,1);
CREATE TABLE `item` (
  `item_id` int(11) NOT NULL,
  `arr` binary(16) DEFAULT NULL COMMENT ':blob@main:',
  `inline_file` longblob DEFAULT NULL COMMENT ':attach:',
  `stored_file` binary(16) DEFAULT NULL COMMENT ':attach@main:',
  `path` binary(16) DEFAULT NULL COMMENT ':filepath@main:',
  PRIMARY KEY (`item_id`),
  KEY `arr` (`arr`),
  KEY `stored_file` (`stored_file`),
  KEY `path` (`path`),
  CONSTRAINT `item_ibfk_1` FOREIGN KEY (`arr`) REFERENCES `~external_main` (`hash`),
  CONSTRAINT `item_ibfk_2` FOREIGN KEY (`stored_file`) REFERENCES `~external_main` (`hash`),
  CONSTRAINT `item_ibfk_3` FOREIGN KEY (`path`) REFERENCES `~external_main` (`hash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `item` VALUES (1,0x71B234D9DED1C0D180F5F7DA6B38B169,0x6E6F74652E76312E7478740068656C6C6F0A,0x1380ED99B5CF547315C4E3D1638B00AB,0x3211E2FC0A6A5FE52EB97ECBB820DD6E);
INSERT INTO `item` VALUES (2,0x71B234D9DED1C0D180F5F7DA6B38B169,NULL,NULL,NULL);
INSERT INTO `item` VALUES (3,0xA80B4FCC25FDF34D82736ABA4923AD45,NULL,NULL,NULL);
INSERT INTO `item` VALUES (4,NULL,NULL,NULL,NULL);
CREATE TABLE `~external_main` (
  `hash` binary(16) NOT NULL COMMENT ':uuid:hash of contents (blob), of filename + contents (attach), or relative filepath (filepath)',
  `size` bigint(20) unsigned NOT NULL COMMENT 'size of object in bytes',
  `attachment_name` varchar(255) DEFAULT NULL COMMENT 'the filename of an attachment',
  `filepath` varchar(1000) DEFAULT NULL COMMENT 'relative filepath or attachment filename',
  `contents_hash` binary(16) DEFAULT NULL COMMENT ':uuid:used for the filepath datatype',
  `timestamp` timestamp NOT NULL DEFAULT current_timestamp() COMMENT 'automatic timestamp',
  PRIMARY KEY (`hash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='external storage tracking';
INSERT INTO `~external_main` VALUES (0x1380ED99B5CF547315C4E3D1638B00AB,6,'note.v1.txt',NULL,NULL,'2026-12-21 09:43:29');
INSERT INTO `~external_main` VALUES (0x3211E2FC0A6A5FE52EB97ECBB820DD6E,8,NULL,'raw/rec.bin',0x3677509751CCF61539174D2B9635A7BF,'2026-12-21 09:43:29');
INSERT INTO `~external_main` VALUES (0x71B234D9DED1C0D180F5F7DA6B38B169,53,NULL,NULL,NULL,'2026-12-21 09:43:29');
INSERT INTO `~external_main` VALUES (0xA80B4FCC25FDF34D82736ABA4923AD45,60,NULL,NULL,NULL,'2026-12-21 09:43:29');
CREATE TABLE `~jobs` (
  `table_name` varchar(255) NOT NULL COMMENT 'className of the table',
  `key_hash` char(32) NOT NULL COMMENT 'key hash',
  `status` enum('reserved','error','ignore') NOT NULL COMMENT 'if tuple is missing, the job is available',
  `key` blob DEFAULT NULL COMMENT 'structure containing the key',
  `error_message` varchar(2047) NOT NULL DEFAULT '' COMMENT 'error message returned if failed',
  `error_stack` mediumblob DEFAULT NULL COMMENT 'error stack if failed',
  `user` varchar(255) NOT NULL DEFAULT '' COMMENT 'database user',
  `host` varchar(255) NOT NULL DEFAULT '' COMMENT 'system hostname',
  `pid` int(10) unsigned NOT NULL DEFAULT 0 COMMENT 'system process id',
  `connection_id` bigint(20) unsigned NOT NULL DEFAULT 0 COMMENT 'connection_id()',
  `timestamp` timestamp NOT NULL DEFAULT current_timestamp() COMMENT 'automatic timestamp',
  PRIMARY KEY (`table_name`,`key_hash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='job reservation table for `fx14`';
INSERT INTO `~jobs` VALUES ('__result','a87ff679a2f3e71d9181a67b7542122c','ignore',0x646A300004010000000000000010000000000000000507000000000000006974656D5F696404000000000000000A010004,'',NULL,'dj@localhost','worker1',26099,80,'2026-12-21 09:43:30');
INSERT INTO `~jobs` VALUES ('__result','c81e728d9d4c2f636f067f89cc14862c','error',0x646A300004010000000000000010000000000000000507000000000000006974656D5F696404000000000000000A010002,'ValueError: bad item',0x646A300005150000000000000054726163656261636B202873686F7274656E656429,'dj@localhost','worker1',26099,80,'2026-12-21 09:43:30');
INSERT INTO `~jobs` VALUES ('__result','eccbc87e4b5ce2fe28308fd9f2a7baf3','reserved',0x646A300004010000000000000010000000000000000507000000000000006974656D5F696404000000000000000A010003,'',NULL,'dj@localhost','worker1',26099,80,'2026-12-21 09:43:30');
SET FOREIGN_KEY_CHECKS=1;
