CREATE TABLE reading (
  id bigint NOT NULL PRIMARY KEY,
  probe int NOT NULL,
  channel smallint NOT NULL,
  label varchar(32) NOT NULL,
  kind enum('spike', 'field', 'noise') NOT NULL,
  gain double NOT NULL,
  depth double,
  taken datetime(6) NOT NULL
);

-- name: GetReading :one
SELECT * FROM reading WHERE id = ?;

-- name: ListReadings :many
SELECT * FROM reading;
