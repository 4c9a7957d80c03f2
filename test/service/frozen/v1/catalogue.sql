-- A catalogue as release 0.1 stored it. It is never edited: every later release must open it.
CREATE TABLE migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL);
CREATE TABLE store (id uuid PRIMARY KEY, claimed boolean NOT NULL DEFAULT false);

CREATE TABLE assets (
  id uuid PRIMARY KEY,
  name text NOT NULL,
  reel text,
  status text NOT NULL CHECK (status IN ('receiving', 'ingesting', 'ready', 'failed', 'deleting')),
  error text,
  progress double precision NOT NULL DEFAULT 0,
  program integer,
  size_bytes bigint NOT NULL DEFAULT 0,
  kind text,
  facts jsonb,
  job_id uuid,
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX assets_by_age ON assets (created_at DESC);
CREATE INDEX assets_unsettled ON assets (status) WHERE status NOT IN ('ready', 'failed');

CREATE TABLE tracks (
  asset_id uuid NOT NULL REFERENCES assets ON DELETE CASCADE,
  name text NOT NULL,
  kind text NOT NULL CHECK (kind IN ('video', 'audio', 'proxy')),
  codec text NOT NULL,
  language text,
  units integer NOT NULL,
  size_bytes bigint NOT NULL,
  PRIMARY KEY (asset_id, name)
);

CREATE TABLE edls (
  id uuid PRIMARY KEY,
  name text NOT NULL,
  rate text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE jobs (
  id uuid PRIMARY KEY,
  type text NOT NULL,
  name text NOT NULL,
  reel text,
  status text NOT NULL CHECK (status IN ('queued', 'running', 'completed', 'failed', 'cancelled')),
  run integer NOT NULL DEFAULT 1,
  priority integer NOT NULL,
  request jsonb NOT NULL,
  spec jsonb NOT NULL,
  input_asset_ids uuid[] NOT NULL,
  edl_id uuid,
  idempotency_key text UNIQUE,
  segments text NOT NULL DEFAULT '',
  join_progress double precision NOT NULL DEFAULT 0,
  output_asset_id uuid,
  report json,
  error text,
  webhook text,
  webhook_status text CHECK (webhook_status IN ('pending', 'delivered', 'failed')),
  created_at timestamptz NOT NULL DEFAULT now(),
  started_at timestamptz,
  finished_at timestamptz
);
CREATE INDEX jobs_by_age ON jobs (created_at DESC);
CREATE INDEX jobs_by_input ON jobs USING gin (input_asset_ids);
CREATE INDEX jobs_active ON jobs (status) WHERE status IN ('queued', 'running');
CREATE INDEX jobs_to_announce ON jobs (webhook_status) WHERE webhook_status = 'pending';

CREATE TABLE api_keys (
  name text PRIMARY KEY,
  hash text NOT NULL UNIQUE,
  access text NOT NULL CHECK (access IN ('read', 'full')),
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE FUNCTION announce_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('molecast_changes', TG_ARGV[0] || ' ' || coalesce(NEW.id, OLD.id));
  RETURN NULL;
END $$;
CREATE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE ON jobs FOR EACH ROW EXECUTE FUNCTION announce_change('job');
CREATE TRIGGER announce AFTER INSERT OR UPDATE ON assets FOR EACH ROW WHEN (NEW.status <> 'receiving')
  EXECUTE FUNCTION announce_change('asset');

INSERT INTO migrations (timestamp, name)
  VALUES ('1797811200000', 'Catalogue1797811200000');
INSERT INTO store (id, claimed)
  VALUES ('a1eca812-3220-464b-b17f-bab2b564b9b8', 't');
INSERT INTO assets (id, name, reel, status, error, progress, program, size_bytes, kind, facts, job_id, created_at, updated_at)
  VALUES ('d91f0ea0-c5ed-44c5-b665-1a852fac67d6', 'a.ts', 'A', 'ready', NULL, '1', NULL, '3008', 'video', '{"image": null, "proxy": {"sound": {"frames": 7, "channels": 1, "sampleRate": 48000}, "width": 32, "frames": 4, "height": 32, "sizeBytes": 5780}, "video": {"codec": "mpeg2", "width": 32, "chroma": "420", "frames": 4, "height": 32, "bitRate": 40450, "dropFrame": false, "frameRate": {"numerator": 25, "denominator": 1}, "fieldOrder": "progressive", "sampleAspect": {"numerator": 1, "denominator": 1}, "startTimecode": "10:00:00:00", "timecodeJumps": []}, "warnings": [], "mediaType": "video/mp2t", "damagedFrames": 0, "durationSeconds": 0.16}', NULL, '2026-12-21 08:45:25.600747+00', '2026-12-21 08:45:26.471221+00');
INSERT INTO assets (id, name, reel, status, error, progress, program, size_bytes, kind, facts, job_id, created_at, updated_at)
  VALUES ('90d28df9-0b51-875c-803e-b6b83ef9f46a', 'cut-conform.m2v', NULL, 'ready', NULL, '1', NULL, '813', 'video', '{"image": null, "proxy": {"sound": null, "width": 32, "frames": 4, "height": 32, "sizeBytes": 5780}, "video": {"codec": "mpeg2", "width": 32, "chroma": "420", "frames": 4, "height": 32, "bitRate": 40650, "dropFrame": false, "frameRate": {"numerator": 25, "denominator": 1}, "fieldOrder": "progressive", "sampleAspect": {"numerator": 1, "denominator": 1}, "startTimecode": "01:00:00:00", "timecodeJumps": []}, "warnings": [], "mediaType": "video/mpeg", "damagedFrames": 0, "durationSeconds": 0.16}', 'f5796e7c-eb2b-4588-a8e1-5074f3db0607', '2026-12-21 08:45:26.731112+00', '2026-12-21 08:45:26.830475+00');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('d91f0ea0-c5ed-44c5-b665-1a852fac67d6', 'audio-1', 'audio', 'layer2', NULL, '7', '770');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('d91f0ea0-c5ed-44c5-b665-1a852fac67d6', 'video', 'video', 'mpeg2', NULL, '4', '875');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('d91f0ea0-c5ed-44c5-b665-1a852fac67d6', 'proxy', 'proxy', 'mpeg2', NULL, '4', '5780');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('d91f0ea0-c5ed-44c5-b665-1a852fac67d6', 'proxy-sound', 'proxy', 'layer2', NULL, '7', '1344');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('90d28df9-0b51-875c-803e-b6b83ef9f46a', 'video', 'video', 'mpeg2', NULL, '4', '879');
INSERT INTO tracks (asset_id, name, kind, codec, language, units, size_bytes)
  VALUES ('90d28df9-0b51-875c-803e-b6b83ef9f46a', 'proxy', 'proxy', 'mpeg2', NULL, '4', '5780');
INSERT INTO edls (id, name, rate, created_at)
  VALUES ('1d56742f-e0ba-4583-a550-4678a38a1106', 'cut.edl', '25', '2026-12-21 08:45:26.568167+00');
INSERT INTO jobs (id, type, name, reel, status, run, priority, request, spec, input_asset_ids, edl_id, idempotency_key, segments, join_progress, output_asset_id, report, error, webhook, webhook_status, created_at, started_at, finished_at)
  VALUES ('f5796e7c-eb2b-4588-a8e1-5074f3db0607', 'conform', 'cut-conform.m2v', NULL, 'completed', '1', '50', '{"type": "conform", "edlId": "1d56742f-e0ba-4583-a550-4678a38a1106", "format": "m2v", "priority": 50}', '{"edl": "\u0001media/edls/1d56742f-e0ba-4583-a550-4678a38a1106.edl", "rate": {"numerator": 25, "denominator": 1}, "type": "conform", "names": {"\u0001media/edls/1d56742f-e0ba-4583-a550-4678a38a1106.edl": "cut.edl", "\u0001media/assets/d91f0ea0-c5ed-44c5-b665-1a852fac67d6/original": "a.ts"}, "reels": {"A": "\u0001media/assets/d91f0ea0-c5ed-44c5-b665-1a852fac67d6/original"}, "output": "output.m2v"}', '{d91f0ea0-c5ed-44c5-b665-1a852fac67d6}', '1d56742f-e0ba-4583-a550-4678a38a1106', NULL, '', '0', '90d28df9-0b51-875c-803e-b6b83ef9f46a', '{"type":"conform","output":"cut-conform.m2v","frames":4,"recordIn":"01:00:00:00","format":{"width":32,"height":32,"frameRate":"25","bitRate":15000000,"constantRate":false},"copiedFrames":4,"recodedFrames":0,"runs":[{"action":"copy","from":0,"recordIn":"01:00:00:00","startLevelBits":1835008,"frames":4,"sources":["a.ts"],"endLevelBits":1835008}],"warnings":["cut.edl: no event is on a sound channel, so the programme has no sound"],"sizeBytes":813,"sound":[],"macroblocks":{"columns":2,"rows":2,"cloned":16,"refitted":0,"fresh":0}}', NULL, NULL, NULL, '2026-12-21 08:45:26.595437+00', '2026-12-21 08:45:26.641413+00', '2026-12-21 08:45:26.731112+00');
INSERT INTO jobs (id, type, name, reel, status, run, priority, request, spec, input_asset_ids, edl_id, idempotency_key, segments, join_progress, output_asset_id, report, error, webhook, webhook_status, created_at, started_at, finished_at)
  VALUES ('6374f493-4f97-4506-8b73-e9007714fd9e', 'decode', 'a-decode.y4m', NULL, 'queued', '1', '50', '{"type": "decode", "plain": true, "format": "y4m", "assetId": "d91f0ea0-c5ed-44c5-b665-1a852fac67d6", "priority": 50}', '{"type": "decode", "input": "\u0001media/assets/d91f0ea0-c5ed-44c5-b665-1a852fac67d6/original", "names": {"\u0001media/assets/d91f0ea0-c5ed-44c5-b665-1a852fac67d6/original": "a.ts"}, "plain": true, "output": "output.y4m"}', '{d91f0ea0-c5ed-44c5-b665-1a852fac67d6}', NULL, NULL, '', '0', NULL, NULL, NULL, NULL, NULL, '2026-12-21 08:45:29.513526+00', NULL, NULL);
INSERT INTO api_keys (name, hash, access, created_at)
  VALUES ('admin', 'ede8a132430285ae10af9f21a8c3ea7029dbbd8638d11c7ea1a7edd3c5adf911', 'full', '2026-12-21 08:45:29.655423+00');
