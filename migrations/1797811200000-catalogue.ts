import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The catalogue's first schema. A released migration is never edited: a change is a new one. */
export class Catalogue implements MigrationInterface {
  readonly name = 'Catalogue1797811200000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE store (id uuid PRIMARY KEY, claimed boolean NOT NULL DEFAULT false);
      INSERT INTO store (id) VALUES (gen_random_uuid());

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
      CREATE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE ON jobs FOR EACH ROW
        EXECUTE FUNCTION announce_change('job');
      CREATE TRIGGER announce AFTER INSERT OR UPDATE ON assets FOR EACH ROW WHEN (NEW.status <> 'receiving')
        EXECUTE FUNCTION announce_change('asset');
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE api_keys, jobs, edls, tracks, assets, store; DROP FUNCTION announce_change');
  }
}
