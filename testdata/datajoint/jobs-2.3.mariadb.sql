CREATE DATABASE `fx23` CHARACTER SET utf8mb4; USE `fx23`;
SET FOREIGN_KEY_CHECKS=0;
CREATE TABLE `__result` (
  `item_id` int(11) NOT NULL,
  `day` date NOT NULL,
  `v` int(11) NOT NULL COMMENT ':int32:',
  `_job_start_time` datetime(3) DEFAULT NULL,
  `_job_duration` float DEFAULT NULL,
  `_job_version` varchar(64) DEFAULT '',
  PRIMARY KEY (`item_id`,`day`),
  CONSTRAINT `__result_ibfk_1` FOREIGN KEY (`item_id`, `day`) REFERENCES `item` (`item_id`, `day`) ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `__result` VALUES (1,'2024-01-05',1,'2026-12-21 09:44:50.920',0.00238109,'');
CREATE TABLE `item` (
  `item_id` int(11) NOT NULL COMMENT ':int32:',
  `day` date NOT NULL COMMENT ':date:',
  `arr` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<blob@main>:' CHECK (json_valid(`arr`)),
  `folded` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<blob@deep>:' CHECK (json_valid(`folded`)),
  `inline_file` longblob DEFAULT NULL COMMENT ':<attach>:',
  `stored_file` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<attach@main>:' CHECK (json_valid(`stored_file`)),
  `raw` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<hash@main>:' CHECK (json_valid(`raw`)),
  `npy` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<npy@main>:' CHECK (json_valid(`npy`)),
  `part_npy` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<npy@deep>:' CHECK (json_valid(`part_npy`)),
  `obj` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<object@main>:' CHECK (json_valid(`obj`)),
  `dir` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<object@main>:' CHECK (json_valid(`dir`)),
  `path` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL COMMENT ':<filepath@main>:' CHECK (json_valid(`path`)),
  PRIMARY KEY (`item_id`,`day`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `item` VALUES (1,'2024-01-05','{\"hash\": \"ogzdjwo62handahv67ngwofrne\", \"path\": \"_hash/fx23/ogzdjwo62handahv67ngwofrne\", \"schema\": \"fx23\", \"store\": \"main\", \"size\": 53}','{\"hash\": \"ogzdjwo62handahv67ngwofrne\", \"path\": \"_hash/fx23/og/zd/ogzdjwo62handahv67ngwofrne\", \"schema\": \"fx23\", \"store\": \"deep\", \"size\": 53}',0x6E6F74652E76312E7478740068656C6C6F0A,'{\"hash\": \"coao3gnvz5khgfoe4piwhcyavm\", \"path\": \"_hash/fx23/coao3gnvz5khgfoe4piwhcyavm\", \"schema\": \"fx23\", \"store\": \"main\", \"size\": 18}','{\"hash\": \"saavbgb42jh3bvuwh56sryl7oi\", \"path\": \"_hash/fx23/saavbgb42jh3bvuwh56sryl7oi\", \"schema\": \"fx23\", \"store\": \"main\", \"size\": 3}','{\"path\": \"_schema/fx23/item/item_id=1/day=2024-01-05/npy_bxWJjHjt.npy\", \"store\": \"main\", \"dtype\": \"int16\", \"shape\": [2, 3]}','{\"path\": \"_schema/day=2024-01-05/fx23/item/item_id=1/part_npy_iPaV.npy\", \"store\": \"deep\", \"dtype\": \"int16\", \"shape\": [2, 3]}','{\"path\": \"_schema/fx23/item/item_id=1/day=2024-01-05/obj_iu8YBTty.txt\", \"store\": \"main\", \"size\": 6, \"ext\": \".txt\", \"is_dir\": false, \"item_count\": null, \"timestamp\": \"2026-12-21T09:44:49.900458+00:00\"}','{\"path\": \"_schema/fx23/item/item_id=1/day=2024-01-05/dir_D38_aXcj\", \"store\": \"main\", \"size\": 3, \"ext\": null, \"is_dir\": true, \"item_count\": 2, \"timestamp\": \"2026-12-21T09:44:49.905470+00:00\"}','{\"path\": \"raw/rec.bin\", \"store\": \"main\", \"size\": 8, \"is_dir\": false, \"timestamp\": \"2026-12-21T09:44:49.905933+00:00\"}');
INSERT INTO `item` VALUES (2,'2024-01-05','{\"hash\": \"ogzdjwo62handahv67ngwofrne\", \"path\": \"_hash/fx23/ogzdjwo62handahv67ngwofrne\", \"schema\": \"fx23\", \"store\": \"main\", \"size\": 53}',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO `item` VALUES (3,'2024-01-05',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO `item` VALUES (4,'2024-01-05',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO `item` VALUES (5,'2024-01-05',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO `item` VALUES (6,'2024-01-05',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE `~lineage` (
  `table_name` varchar(64) NOT NULL COMMENT 'table name within the schema',
  `attribute_name` varchar(64) NOT NULL COMMENT 'attribute name',
  `lineage` varchar(255) NOT NULL COMMENT 'origin: schema.table.attribute',
  PRIMARY KEY (`table_name`,`attribute_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `~lineage` VALUES ('item','day','fx23.item.day');
INSERT INTO `~lineage` VALUES ('item','item_id','fx23.item.item_id');
INSERT INTO `~lineage` VALUES ('__result','day','fx23.item.day');
INSERT INTO `~lineage` VALUES ('__result','item_id','fx23.item.item_id');
INSERT INTO `~lineage` VALUES ('~~result','day','fx23.~~result.day');
INSERT INTO `~lineage` VALUES ('~~result','item_id','fx23.~~result.item_id');
CREATE TABLE `~~result` (
  `item_id` int(11) NOT NULL,
  `day` date NOT NULL COMMENT ':date:',
  `status` enum('pending','reserved','success','error','ignore') NOT NULL COMMENT ':enum(''pending'', ''reserved'', ''success'', ''error'', ''ignore''):',
  `priority` tinyint(4) NOT NULL COMMENT ':int8:',
  `created_time` datetime(3) NOT NULL DEFAULT current_timestamp(3) COMMENT ':datetime(3):',
  `scheduled_time` datetime(3) NOT NULL DEFAULT current_timestamp(3) COMMENT ':datetime(3):',
  `reserved_time` datetime(3) DEFAULT NULL COMMENT ':datetime(3):',
  `completed_time` datetime(3) DEFAULT NULL COMMENT ':datetime(3):',
  `duration` double DEFAULT NULL COMMENT ':float64:',
  `error_message` varchar(2047) NOT NULL DEFAULT '' COMMENT ':varchar(2047):',
  `error_stack` longblob DEFAULT NULL COMMENT ':<blob>:',
  `user` varchar(255) NOT NULL DEFAULT '' COMMENT ':varchar(255):',
  `host` varchar(255) NOT NULL DEFAULT '' COMMENT ':varchar(255):',
  `pid` int(11) NOT NULL DEFAULT 0 COMMENT ':int32:',
  `connection_id` bigint(20) NOT NULL DEFAULT 0 COMMENT ':int64:',
  `version` varchar(64) NOT NULL DEFAULT '' COMMENT ':varchar(64):',
  PRIMARY KEY (`item_id`,`day`),
  KEY `status` (`status`,`priority`,`scheduled_time`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='Job queue for `fx23`.`__result`';
INSERT INTO `~~result` VALUES (1,'2024-01-05','success',5,'2026-12-21 09:44:50.475','2026-12-21 09:44:49.474','2026-12-21 09:44:50.920','2026-12-21 09:44:50.000',0.0023810863494873047,'',NULL,'dj@localhost','worker1',3982,101,'');
INSERT INTO `~~result` VALUES (2,'2024-01-05','error',5,'2026-12-21 09:44:50.476','2026-12-21 09:44:49.474','2026-12-21 09:44:50.930','2026-12-21 09:44:50.000',NULL,'ValueError: bad item',0x646A300005150000000000000054726163656261636B202873686F7274656E656429,'dj@localhost','worker1',3982,101,'');
INSERT INTO `~~result` VALUES (3,'2024-01-05','reserved',5,'2026-12-21 09:44:50.486','2026-12-21 09:44:49.474','2026-12-21 09:44:50.565',NULL,NULL,'',NULL,'dj@localhost','worker1',3982,101,'');
INSERT INTO `~~result` VALUES (4,'2024-01-05','ignore',5,'2026-12-21 09:44:50.540','2026-12-21 09:44:49.474',NULL,NULL,NULL,'',NULL,'','',0,0,'');
INSERT INTO `~~result` VALUES (5,'2024-01-05','pending',1,'2026-12-21 09:44:50.468','2026-12-21 10:44:50.467',NULL,NULL,NULL,'',NULL,'','',0,0,'');
INSERT INTO `~~result` VALUES (6,'2024-01-05','pending',5,'2026-12-21 09:44:50.543','2026-12-21 09:44:49.474',NULL,NULL,NULL,'',NULL,'','',0,0,'');
SET FOREIGN_KEY_CHECKS=1;
