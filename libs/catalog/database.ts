import { DataSource } from 'typeorm';
import { describeError, InputError } from '#support';
import { MIGRATIONS } from '../../migrations/index.js';
import { ApiKeyRow, AssetRow, EdlRow, JobRow, TrackRow } from './entities.js';
import { CONNECT_TIMEOUT_MS, LastingConnection } from './lasting-connection.js';
import type { MediaStore } from './media-store.js';

const MIGRATION_LOCK = 0x6d696772;
const POOL_SIZE = 6;

export interface ChangeListener {
  changed(kind: 'job' | 'asset', id: string): void;
  /** Changes may have been missed. */
  interrupted(): void;
}

/** The catalogue's PostgreSQL. */
export class Database extends DataSource {
  private constructor(
    readonly url: string,
    private readonly onError: (error: unknown) => void,
  ) {
    super({
      type: 'postgres',
      url,
      entities: [ApiKeyRow, AssetRow, EdlRow, JobRow, TrackRow],
      migrations: MIGRATIONS,
      installExtensions: false,
      poolSize: POOL_SIZE,
      connectTimeoutMS: CONNECT_TIMEOUT_MS,
      poolErrorHandler: onError,
      extra: { idleTimeoutMillis: 300_000, keepAlive: true },
    });
  }

  /** Connects, and brings the schema up to date. */
  static async open(url: string, onError: (error: unknown) => void): Promise<Database> {
    const database = new Database(url, onError);
    await database.initialize().catch((error: unknown) => {
      throw new Error(`cannot use the database at ${new URL(url).host}: ${describeError(error)}`);
    });
    try {
      await database.migrate();
    } catch (error) {
      await database.destroy();
      throw error;
    }
    return database;
  }

  /** The first server to start makes the media folder; everyone after it must be given that same folder. */
  async openMedia(media: MediaStore, isServer: boolean): Promise<void> {
    await this.transaction(async (manager) => {
      const [store] = await manager.query<{ id: string; claimed: boolean }[]>(
        'SELECT id, claimed FROM store FOR UPDATE',
      );
      await media.open(store.id, isServer && !store.claimed);
      await manager.query('UPDATE store SET claimed = true');
    });
  }

  /** Reports each change to a job or an asset, whichever process made it. */
  watch(listener: ChangeListener): Promise<{ close(): Promise<void> }> {
    return LastingConnection.open({
      url: () => this.url,
      async prepare(client) {
        client.on('notification', ({ payload = '' }) => {
          const [kind, id] = payload.split(' ');
          listener.changed(kind as 'job' | 'asset', id);
        });
        await client.query('LISTEN molecast_changes');
        listener.interrupted();
      },
      onError: this.onError,
    });
  }

  async countByStatus(table: 'jobs' | 'assets'): Promise<Record<string, number>> {
    const rows = await this.query<{ status: string; count: number }[]>(
      `SELECT status, count(*)::integer AS count FROM ${table} GROUP BY status`,
    );
    return Object.fromEntries(rows.map(({ status, count }) => [status, count]));
  }

  private async migrate(): Promise<void> {
    // A server and its workers may all start at once.
    const runner = this.createQueryRunner();
    await runner.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    try {
      await this.runMigrations({ transaction: 'all' });
      const known = MIGRATIONS.map((Migration) => new Migration().name);
      const [newer] = await this.query<{ name: string }[]>('SELECT name FROM migrations WHERE name <> ALL($1)', [
        known,
      ]);
      if (newer) {
        throw new InputError(`the database belongs to a later molecast (migration ${newer.name}); upgrade this one`);
      }
    } finally {
      await runner.query('SELECT pg_advisory_unlock($1)', [MIGRATION_LOCK]);
      await runner.release();
    }
  }
}
