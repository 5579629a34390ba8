-- Projects, revisions and users. Instances are in one further schema for each IFC release.

CREATE TABLE ifc.project (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name text NOT NULL UNIQUE
);

CREATE FUNCTION ifc.project_id(text) RETURNS integer LANGUAGE sql STABLE
  AS 'SELECT id FROM ifc.project WHERE name = $1';

CREATE TABLE ifc.revision (
  project integer REFERENCES ifc.project,
  number integer,
  author text NOT NULL,
  message text NOT NULL,
  created timestamptz NOT NULL DEFAULT clock_timestamp(),
  base integer,
  schema text NOT NULL,
  instances bigint NOT NULL,
  -- The tables that have rows of it.
  tables text[] NOT NULL,
  -- What each bit of `_views` stands for, from the lowest.
  views text[] NOT NULL,
  -- The text before the first record and after the last.
  file_start bytea NOT NULL,
  file_end bytea NOT NULL,
  PRIMARY KEY (project, number)
);

-- Records as a view has them, where it leaves out some of their references.
CREATE TABLE ifc.trimmed (
  _project integer, _id bigint, _since integer, _until integer, _views integer, _hash bigint, _record text
);
CREATE INDEX ON ifc.trimmed (_project);

CREATE TABLE ifc.view (
  project integer REFERENCES ifc.project,
  name text,
  definition text NOT NULL,
  PRIMARY KEY (project, name)
);

CREATE TABLE ifc.account (name text PRIMARY KEY);
INSERT INTO ifc.account VALUES ('admin');

CREATE TABLE ifc.token (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  account text NOT NULL REFERENCES ifc.account,
  sha256 bytea NOT NULL UNIQUE,
  revoked timestamptz
);

CREATE TABLE ifc.member (
  project integer REFERENCES ifc.project,
  account text REFERENCES ifc.account,
  role text NOT NULL CHECK (role IN ('reader', 'writer', 'admin')),
  PRIMARY KEY (project, account)
);
