SET NAMES utf8mb4; SET FOREIGN_KEY_CHECKS=0;

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `lab_scan` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `lab_scan`;
CREATE TABLE `#lens` (
  `lens` char(4) NOT NULL COMMENT ':char(4):',
  `maker` varchar(8) NOT NULL,
  `side` tinyint(4) NOT NULL,
  `power` decimal(8,4) NOT NULL COMMENT ':decimal(8,4):',
  `steps` int(11) NOT NULL COMMENT ':int32:',
  `bought` date NOT NULL COMMENT ':date:',
  PRIMARY KEY (`lens`),
  KEY `maker` (`maker`),
  KEY `side` (`side`),
  CONSTRAINT `#lens_ibfk_1` FOREIGN KEY (`maker`) REFERENCES `#maker` (`maker`) ON UPDATE CASCADE,
  CONSTRAINT `#lens_ibfk_2` FOREIGN KEY (`side`) REFERENCES `#side` (`side`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `#lens` VALUES
('x4','Acme',2,333.3333,3,'2024-01-05');
CREATE TABLE `#maker` (
  `maker` varchar(8) NOT NULL COMMENT ':varchar(8):',
  `grade` tinyint(1) NOT NULL DEFAULT 2,
  PRIMARY KEY (`maker`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `#maker` VALUES
('ACME',1);
CREATE TABLE `#maker__extra` (
  `maker` varchar(8) NOT NULL,
  PRIMARY KEY (`maker`),
  CONSTRAINT `#maker__extra_ibfk_1` FOREIGN KEY (`maker`) REFERENCES `#maker` (`maker`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
CREATE TABLE `#side` (
  `side` tinyint(1) NOT NULL,
  PRIMARY KEY (`side`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `#side` VALUES
(-1),
(0),
(2);
CREATE TABLE `score_sheet` (
  `sheet` int(11) NOT NULL COMMENT ':int32:',
  `edges` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL COMMENT ':<graph>:' CHECK (json_valid(`edges`)),
  `branches` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL COMMENT ':<tree>:' CHECK (json_valid(`branches`)),
  `notes` longblob NOT NULL COMMENT ':<packed>:',
  `raw` longblob DEFAULT NULL,
  PRIMARY KEY (`sheet`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `score_sheet` VALUES
(1,'{\"a\": 1}','1',0x646A30000A010001,0x5B302E20312E20322E5D);
CREATE TABLE `score_sheet__log` (
  `sheet` int(11) NOT NULL,
  `entry` int(11) NOT NULL COMMENT ':int32:',
  PRIMARY KEY (`sheet`,`entry`),
  CONSTRAINT `score_sheet__log_ibfk_1` FOREIGN KEY (`sheet`) REFERENCES `score_sheet` (`sheet`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
CREATE TABLE `~lineage` (
  `table_name` varchar(64) NOT NULL COMMENT 'table name within the schema',
  `attribute_name` varchar(64) NOT NULL COMMENT 'attribute name',
  `lineage` varchar(255) NOT NULL COMMENT 'origin: schema.table.attribute',
  PRIMARY KEY (`table_name`,`attribute_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `~lineage` VALUES
('#lens','lens','lab_scan.#lens.lens'),
('#lens','maker','lab_scan.#maker.maker'),
('#lens','side','lab_scan.#side.side'),
('#maker','maker','lab_scan.#maker.maker'),
('#maker__extra','maker','lab_scan.#maker.maker'),
('#side','side','lab_scan.#side.side'),
('score_sheet','sheet','lab_scan.score_sheet.sheet'),
('score_sheet__log','entry','lab_scan.score_sheet__log.entry'),
('score_sheet__log','sheet','lab_scan.score_sheet.sheet');
