-- The kind is an enum, which pgx reads faster as plain text than through the type that sqlc would make for it.
CREATE TABLE reading (
  id bigint PRIMARY KEY,
  probe integer NOT NULL,
  channel smallint NOT NULL,
  label varchar(32) NOT NULL,
  kind text NOT NULL,
  gain double precision NOT NULL,
  depth double precision,
  taken timestamp(6) NOT NULL
);

-- name: GetReading :one
SELECT * FROM reading WHERE id = $1;

-- name: ListReadings :many
SELECT * FROM reading;
