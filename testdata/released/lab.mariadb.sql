
/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `colony` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `colony`;
DROP TABLE IF EXISTS `#person`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `#person` (
  `person` varchar(16) NOT NULL COMMENT ':varchar(16):the login name',
  `full_name` varchar(64) NOT NULL COMMENT ':varchar(64):',
  PRIMARY KEY (`person`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='a role that runs sessions';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `#person` WRITE;
/*!40000 ALTER TABLE `#person` DISABLE KEYS */;
INSERT INTO `#person` VALUES
('day','Day technician'),
('night','Night technician');
/*!40000 ALTER TABLE `#person` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `cage`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `cage` (
  `cage_id` int(11) NOT NULL AUTO_INCREMENT COMMENT ':int32:',
  `room` varchar(8) NOT NULL COMMENT ':varchar(8):',
  `notes` varchar(255) NOT NULL DEFAULT '' COMMENT ':varchar(255):',
  PRIMARY KEY (`cage_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `cage` WRITE;
/*!40000 ALTER TABLE `cage` DISABLE KEYS */;
/*!40000 ALTER TABLE `cage` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `implant`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `implant` (
  `subject_id` int(11) NOT NULL,
  `region` varchar(16) NOT NULL COMMENT ':varchar(16):',
  `channels` smallint(6) NOT NULL COMMENT ':int16:',
  PRIMARY KEY (`subject_id`),
  CONSTRAINT `implant_ibfk_1` FOREIGN KEY (`subject_id`) REFERENCES `subject` (`subject_id`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='an electrode, where the animal has one';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `implant` WRITE;
/*!40000 ALTER TABLE `implant` DISABLE KEYS */;
INSERT INTO `implant` VALUES
(1,'V1',64);
/*!40000 ALTER TABLE `implant` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `subject`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `subject` (
  `subject_id` int(11) NOT NULL COMMENT ':int32:',
  `species` enum('mouse','rat') NOT NULL COMMENT ':enum(''mouse'', ''rat''):',
  `birth_date` date NOT NULL COMMENT ':date:',
  `weight` decimal(5,2) DEFAULT NULL COMMENT ':decimal(5,2):grams, at intake',
  `notes` varchar(255) NOT NULL DEFAULT '' COMMENT ':varchar(255):',
  PRIMARY KEY (`subject_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='an animal in the colony';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `subject` WRITE;
/*!40000 ALTER TABLE `subject` DISABLE KEYS */;
INSERT INTO `subject` VALUES
(1,'mouse','2023-11-02',23.25,''),
(2,'mouse','2023-12-09',NULL,''),
(3,'rat','2023-09-21',NULL,'not yet trained');
/*!40000 ALTER TABLE `subject` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `~lineage`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `~lineage` (
  `table_name` varchar(64) NOT NULL COMMENT 'table name within the schema',
  `attribute_name` varchar(64) NOT NULL COMMENT 'attribute name',
  `lineage` varchar(255) NOT NULL COMMENT 'origin: schema.table.attribute',
  PRIMARY KEY (`table_name`,`attribute_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `~lineage` WRITE;
/*!40000 ALTER TABLE `~lineage` DISABLE KEYS */;
INSERT INTO `~lineage` VALUES
('#person','person','colony.#person.person'),
('cage','cage_id','colony.cage.cage_id'),
('implant','subject_id','colony.subject.subject_id'),
('subject','subject_id','colony.subject.subject_id');
/*!40000 ALTER TABLE `~lineage` ENABLE KEYS */;
UNLOCK TABLES;

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `behavior` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `behavior`;
DROP TABLE IF EXISTS `#rig`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `#rig` (
  `rig` varchar(8) NOT NULL COMMENT ':varchar(8):',
  `room` varchar(8) NOT NULL COMMENT ':varchar(8):',
  PRIMARY KEY (`rig`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `#rig` WRITE;
/*!40000 ALTER TABLE `#rig` DISABLE KEYS */;
INSERT INTO `#rig` VALUES
('east','B101'),
('west','B102');
/*!40000 ALTER TABLE `#rig` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `#run`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `#run` (
  `run` varchar(32) NOT NULL COMMENT ':varchar(32):',
  PRIMARY KEY (`run`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='a pass of the analysis';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `#run` WRITE;
/*!40000 ALTER TABLE `#run` DISABLE KEYS */;
INSERT INTO `#run` VALUES
('auto/v1'),
('curated/v1');
/*!40000 ALTER TABLE `#run` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `__fit`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `__fit` (
  `run` varchar(32) NOT NULL,
  `subject_id` int(11) NOT NULL,
  `session_id` smallint(6) NOT NULL,
  `threshold` double NOT NULL COMMENT ':float64:the contrast for 75% correct',
  PRIMARY KEY (`run`,`subject_id`,`session_id`),
  KEY `subject_id` (`subject_id`,`session_id`),
  CONSTRAINT `__fit_ibfk_1` FOREIGN KEY (`run`) REFERENCES `#run` (`run`) ON UPDATE CASCADE,
  CONSTRAINT `__fit_ibfk_2` FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `session` (`subject_id`, `session_id`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='the psychometric curve of a session';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `__fit` WRITE;
/*!40000 ALTER TABLE `__fit` DISABLE KEYS */;
INSERT INTO `__fit` VALUES
('auto/v1',1,1,0.42),
('auto/v1',1,2,0.9),
('auto/v1',2,1,0.66),
('curated/v1',1,2,0.31);
/*!40000 ALTER TABLE `__fit` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `_trial`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `_trial` (
  `subject_id` int(11) NOT NULL,
  `session_id` smallint(6) NOT NULL,
  `trial_id` int(11) NOT NULL COMMENT ':int32:',
  `contrast` double NOT NULL COMMENT ':float64:from 0 to 1',
  `correct` tinyint(4) NOT NULL COMMENT ':bool:',
  `rt` double DEFAULT NULL COMMENT ':float64:reaction time in s; null for no response',
  `lick_times` longblob DEFAULT NULL COMMENT ':<blob>:s after the stimulus',
  PRIMARY KEY (`subject_id`,`session_id`,`trial_id`),
  CONSTRAINT `_trial_ibfk_1` FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `session` (`subject_id`, `session_id`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='one stimulus, and the response to it';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `_trial` WRITE;
/*!40000 ALTER TABLE `_trial` DISABLE KEYS */;
INSERT INTO `_trial` VALUES
(1,1,1,1,1,0.41,NULL),
(1,1,2,0.125,0,NULL,NULL),
(1,2,1,1,1,0.22,NULL),
(1,2,2,0.5,1,0.27,NULL),
(2,1,1,0.5,0,0.25,NULL),
(2,1,2,1,1,0.55,NULL);
/*!40000 ALTER TABLE `_trial` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `session`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `session` (
  `subject_id` int(11) NOT NULL,
  `session_id` smallint(6) NOT NULL COMMENT ':int16:',
  `started` datetime(6) NOT NULL COMMENT ':datetime(6):UTC',
  `operator` varchar(16) NOT NULL COMMENT 'the login name',
  `rig` varchar(8) DEFAULT NULL,
  `temperature` double DEFAULT NULL COMMENT ':float64:°C',
  `notes` varchar(255) NOT NULL DEFAULT '' COMMENT ':varchar(255):',
  PRIMARY KEY (`subject_id`,`session_id`),
  KEY `operator` (`operator`),
  KEY `rig` (`rig`),
  KEY `started` (`started`),
  CONSTRAINT `session_ibfk_1` FOREIGN KEY (`subject_id`) REFERENCES `colony`.`subject` (`subject_id`) ON UPDATE CASCADE,
  CONSTRAINT `session_ibfk_2` FOREIGN KEY (`operator`) REFERENCES `colony`.`#person` (`person`) ON UPDATE CASCADE,
  CONSTRAINT `session_ibfk_3` FOREIGN KEY (`rig`) REFERENCES `#rig` (`rig`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='one visit of an animal to a rig';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `session` WRITE;
/*!40000 ALTER TABLE `session` DISABLE KEYS */;
INSERT INTO `session` VALUES
(1,1,'2024-03-04 09:00:00.000000','day','east',19.5,''),
(1,2,'2024-03-05 09:00:00.000000','day','east',21,''),
(2,1,'2024-03-05 22:00:00.000000','night',NULL,22.5,''),
(3,1,'2024-03-06 10:00:00.000000','day','east',NULL,'');
/*!40000 ALTER TABLE `session` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `session__reward`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `session__reward` (
  `subject_id` int(11) NOT NULL,
  `session_id` smallint(6) NOT NULL,
  `reward` enum('water','sucrose') NOT NULL COMMENT ':enum(''water'', ''sucrose''):',
  `volume` decimal(4,2) NOT NULL COMMENT ':decimal(4,2):ml',
  PRIMARY KEY (`subject_id`,`session_id`,`reward`),
  CONSTRAINT `session__reward_ibfk_1` FOREIGN KEY (`subject_id`, `session_id`) REFERENCES `session` (`subject_id`, `session_id`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='what the animal was given';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `session__reward` WRITE;
/*!40000 ALTER TABLE `session__reward` DISABLE KEYS */;
INSERT INTO `session__reward` VALUES
(1,2,'water',0.85);
/*!40000 ALTER TABLE `session__reward` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `~lineage`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `~lineage` (
  `table_name` varchar(64) NOT NULL COMMENT 'table name within the schema',
  `attribute_name` varchar(64) NOT NULL COMMENT 'attribute name',
  `lineage` varchar(255) NOT NULL COMMENT 'origin: schema.table.attribute',
  PRIMARY KEY (`table_name`,`attribute_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `~lineage` WRITE;
/*!40000 ALTER TABLE `~lineage` DISABLE KEYS */;
INSERT INTO `~lineage` VALUES
('#rig','rig','behavior.#rig.rig'),
('#run','run','behavior.#run.run'),
('session','operator','colony.#person.person'),
('session','rig','behavior.#rig.rig'),
('session','session_id','behavior.session.session_id'),
('session','subject_id','colony.subject.subject_id'),
('session__reward','reward','behavior.session__reward.reward'),
('session__reward','session_id','behavior.session.session_id'),
('session__reward','subject_id','colony.subject.subject_id'),
('_trial','session_id','behavior.session.session_id'),
('_trial','subject_id','colony.subject.subject_id'),
('_trial','trial_id','behavior._trial.trial_id'),
('__fit','run','behavior.#run.run'),
('__fit','session_id','behavior.session.session_id'),
('__fit','subject_id','colony.subject.subject_id');
/*!40000 ALTER TABLE `~lineage` ENABLE KEYS */;
UNLOCK TABLES;

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `kinds` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `kinds`;
DROP TABLE IF EXISTS `counter`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `counter` (
  `counter_id` int(11) NOT NULL AUTO_INCREMENT COMMENT ':int32:',
  `label` varchar(16) NOT NULL COMMENT ':varchar(16):',
  `level` smallint(6) NOT NULL DEFAULT 3 COMMENT ':int16:',
  `state` enum('new','done') NOT NULL DEFAULT 'new' COMMENT ':enum(''new'', ''done''):',
  `added` timestamp NOT NULL DEFAULT current_timestamp(),
  PRIMARY KEY (`counter_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='an attribute with each kind of default';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `counter` WRITE;
/*!40000 ALTER TABLE `counter` DISABLE KEYS */;
/*!40000 ALTER TABLE `counter` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `every`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `every` (
  `id` int(11) NOT NULL COMMENT ':int32:',
  `i8` tinyint(4) NOT NULL COMMENT ':int8:',
  `i16` smallint(6) NOT NULL COMMENT ':int16:',
  `i24` mediumint(9) NOT NULL,
  `i32` int(11) NOT NULL COMMENT ':int32:',
  `i64` bigint(20) NOT NULL COMMENT ':int64:',
  `u8` tinyint(3) unsigned NOT NULL COMMENT ':uint8:',
  `u16` smallint(5) unsigned NOT NULL COMMENT ':uint16:',
  `u32` int(10) unsigned NOT NULL COMMENT ':uint32:',
  `u64` bigint(20) unsigned NOT NULL COMMENT ':uint64:',
  `season` year(4) NOT NULL,
  `f32` float NOT NULL COMMENT ':float32:',
  `f64` double NOT NULL COMMENT ':float64:',
  `money` decimal(12,2) NOT NULL COMMENT ':decimal(12,2):',
  `wide` decimal(65,30) NOT NULL COMMENT ':decimal(65,30):',
  `flag` tinyint(4) NOT NULL COMMENT ':bool:',
  `code` char(4) NOT NULL COMMENT ':char(4):',
  `name` varchar(40) NOT NULL COMMENT ':varchar(40):',
  `essay` text NOT NULL,
  `genotype` enum('+/+','+/-','','it''s') NOT NULL COMMENT ':enum(''+/+'', ''+/-'', '''', ''it''''s''):',
  `day` date NOT NULL COMMENT ':date:',
  `instant` datetime(6) NOT NULL COMMENT ':datetime(6):',
  `stamp` timestamp NOT NULL,
  `span` time(6) NOT NULL,
  `token` binary(16) NOT NULL COMMENT ':uuid:',
  `params` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL COMMENT ':json:' CHECK (json_valid(`params`)),
  `raw` longblob NOT NULL COMMENT ':bytes:',
  `packed` longblob NOT NULL COMMENT ':<blob>:',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='an attribute of each type';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `every` WRITE;
/*!40000 ALTER TABLE `every` DISABLE KEYS */;
INSERT INTO `every` VALUES
(1,-128,300,-8388608,7,-9223372036854775808,255,65535,4294967295,18446744073709551615,2024,0.5,0.3333333333333333,-10.50,0.000000000000000000000000000001,1,'ab','Łódź 😀','it\'s a \\ line','it\'s','1969-12-31','2024-03-31 02:30:00.000001','2024-03-31 02:30:00','-100:00:00.000001',0xFF010000000000000000000000000000,'{\"rate\": [1, \"é\"]}',0x00FF,0x5A4C31323300E512000000000000789CECCB2115C0300C00D16C606AE6A1AF322A22FE0B0BF26A20F87F72E87265CC37CAEDFF54BFE8D8A3B50100000040D3090000FFFF226A02E3);
/*!40000 ALTER TABLE `every` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `maybe`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `maybe` (
  `id` int(11) NOT NULL COMMENT ':int32:',
  `i8` tinyint(4) DEFAULT NULL COMMENT ':int8:',
  `u64` bigint(20) unsigned DEFAULT NULL COMMENT ':uint64:',
  `f32` float DEFAULT NULL COMMENT ':float32:',
  `money` decimal(12,2) DEFAULT NULL COMMENT ':decimal(12,2):',
  `flag` tinyint(4) DEFAULT NULL COMMENT ':bool:',
  `code` char(4) DEFAULT NULL COMMENT ':char(4):',
  `genotype` enum('+/+','+/-','') DEFAULT NULL COMMENT ':enum(''+/+'', ''+/-'', ''''):',
  `day` date DEFAULT NULL COMMENT ':date:',
  `instant` datetime(6) DEFAULT NULL COMMENT ':datetime(6):',
  `span` time(6) DEFAULT NULL,
  `token` binary(16) DEFAULT NULL COMMENT ':uuid:',
  `params` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':json:' CHECK (json_valid(`params`)),
  `raw` longblob DEFAULT NULL COMMENT ':bytes:',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='a nullable attribute of each kind';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `maybe` WRITE;
/*!40000 ALTER TABLE `maybe` DISABLE KEYS */;
INSERT INTO `maybe` VALUES
(1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
/*!40000 ALTER TABLE `maybe` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `odd`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `odd` (
  `token` binary(16) NOT NULL COMMENT ':uuid:',
  `code` char(4) NOT NULL COMMENT ':char(4):',
  `size` enum('small','large') NOT NULL COMMENT ':enum(''small'', ''large''):',
  `money` decimal(6,2) NOT NULL COMMENT ':decimal(6,2):',
  `f32` float NOT NULL COMMENT ':float32:',
  `u64` bigint(20) unsigned NOT NULL COMMENT ':uint64:',
  `day` date NOT NULL COMMENT ':date:',
  `instant` datetime(6) NOT NULL COMMENT ':datetime(6):',
  `raw` varbinary(8) NOT NULL,
  `note` varchar(16) NOT NULL DEFAULT '' COMMENT ':varchar(16):',
  PRIMARY KEY (`token`,`code`,`size`,`money`,`f32`,`u64`,`day`,`instant`,`raw`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='a key of many kinds';
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `odd` WRITE;
/*!40000 ALTER TABLE `odd` DISABLE KEYS */;
/*!40000 ALTER TABLE `odd` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `odd_child`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `odd_child` (
  `child_id` int(11) NOT NULL COMMENT ':int32:',
  `token` binary(16) DEFAULT NULL COMMENT ':uuid:',
  `code` char(4) DEFAULT NULL,
  `size` enum('small','large') DEFAULT NULL,
  `money` decimal(6,2) DEFAULT NULL,
  `f32` float DEFAULT NULL,
  `u64` bigint(20) unsigned DEFAULT NULL,
  `day` date DEFAULT NULL,
  `instant` datetime(6) DEFAULT NULL,
  `raw` varbinary(8) DEFAULT NULL,
  PRIMARY KEY (`child_id`),
  KEY `token` (`token`,`code`,`size`,`money`,`f32`,`u64`,`day`,`instant`,`raw`),
  CONSTRAINT `odd_child_ibfk_1` FOREIGN KEY (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`) REFERENCES `odd` (`token`, `code`, `size`, `money`, `f32`, `u64`, `day`, `instant`, `raw`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `odd_child` WRITE;
/*!40000 ALTER TABLE `odd_child` DISABLE KEYS */;
/*!40000 ALTER TABLE `odd_child` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `~lineage`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `~lineage` (
  `table_name` varchar(64) NOT NULL COMMENT 'table name within the schema',
  `attribute_name` varchar(64) NOT NULL COMMENT 'attribute name',
  `lineage` varchar(255) NOT NULL COMMENT 'origin: schema.table.attribute',
  PRIMARY KEY (`table_name`,`attribute_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `~lineage` WRITE;
/*!40000 ALTER TABLE `~lineage` DISABLE KEYS */;
INSERT INTO `~lineage` VALUES
('counter','counter_id','kinds.counter.counter_id'),
('every','id','kinds.every.id'),
('maybe','id','kinds.maybe.id'),
('odd','code','kinds.odd.code'),
('odd','day','kinds.odd.day'),
('odd','f32','kinds.odd.f32'),
('odd','instant','kinds.odd.instant'),
('odd','money','kinds.odd.money'),
('odd','raw','kinds.odd.raw'),
('odd','size','kinds.odd.size'),
('odd','token','kinds.odd.token'),
('odd','u64','kinds.odd.u64'),
('odd_child','child_id','kinds.odd_child.child_id'),
('odd_child','code','kinds.odd.code'),
('odd_child','day','kinds.odd.day'),
('odd_child','f32','kinds.odd.f32'),
('odd_child','instant','kinds.odd.instant'),
('odd_child','money','kinds.odd.money'),
('odd_child','raw','kinds.odd.raw'),
('odd_child','size','kinds.odd.size'),
('odd_child','token','kinds.odd.token'),
('odd_child','u64','kinds.odd.u64');
/*!40000 ALTER TABLE `~lineage` ENABLE KEYS */;
UNLOCK TABLES;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;

/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;

