-- A file that was renumbered is stored under the ids that its instances had before, so that their rows can stay.

-- The numbers in the file, where they are not the ids. A row has those of 4,096 ids from `first_id` on, as pairs of
-- LEB128 numbers: the step from the id before, and the zigzag-coded step from the number before. The first steps are
-- from `first_id` and from 0.
CREATE TABLE ifc.numbering (
  project integer NOT NULL REFERENCES ifc.project,
  first_id bigint NOT NULL,
  since integer NOT NULL,
  until integer,
  steps bytea NOT NULL,
  PRIMARY KEY (project, first_id, since)
);

CREATE FUNCTION ifc.file_numbers(project integer, revision integer) RETURNS TABLE (_id bigint, number bigint)
LANGUAGE plpgsql STABLE AS $$
DECLARE
  bytes bytea;
  byte integer;
  step bigint := 0;
  shift integer := 0;
  is_id boolean := true;
BEGIN
  FOR _id, bytes IN
    SELECT stored.first_id, stored.steps || ''::bytea FROM ifc.numbering stored
    WHERE stored.project = $1 AND stored.since <= $2 AND (stored.until IS NULL OR stored.until > $2)
  LOOP
    number := 0;
    FOR place IN 0 .. length(bytes) - 1 LOOP
      byte := get_byte(bytes, place);
      step := step | ((byte & 127)::bigint << shift);
      shift := shift + 7;
      CONTINUE WHEN byte > 127;
      IF is_id THEN
        _id := _id + step;
      ELSE
        number := number + ((step >> 1) # -(step & 1));
        RETURN NEXT;
      END IF;
      is_id := NOT is_id;
      step := 0;
      shift := 0;
    END LOOP;
  END LOOP;
END
$$;
