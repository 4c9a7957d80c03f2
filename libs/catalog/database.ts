import { DataSource } from 'typeorm';
import { describeError, InputError } from '#support';
import { MIGRATIONS } from '../../migrations/index.js';
import { ApiKeyRow, AssetRow, EdlRow, JobRow, TrackRow } from './entities.js';
import { CONNECT_TIMEOUT_MS } from './lasting-connection.js';

const MIGRATION_LOCK = 0x6d696772;
const POOL_SIZE = 6;

async function migrate(database: DataSource): Promise<void> {
  // A server and its workers may all start at once.
  const runner = database.createQueryRunner();
  await runner.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
  try {
    await database.runMigrations({ transaction: 'all' });
    const known = MIGRATIONS.map((Migration) => new Migration().name);
    const [newer] = await database.query<{ name: string }[]>('SELECT name FROM migrations WHERE name <> ALL($1)', [
      known,
    ]);
    if (newer)
      throw new InputError(`the database belongs to a later molecast (migration ${newer.name}); upgrade this one`);
  } finally {
    await runner.query('SELECT pg_advisory_unlock($1)', [MIGRATION_LOCK]);
    await runner.release();
  }
}

/** Connects, and brings the schema up to date. */
export async function openDatabase(url: string, onError: (error: unknown) => void): Promise<DataSource> {
  const database = new DataSource({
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
  await database.initialize().catch((error: unknown) => {
    throw new Error(`cannot use the database at ${new URL(url).host}: ${describeError(error)}`);
  });
  try {
    await migrate(database);
  } catch (error) {
    await database.destroy();
    throw error;
  }
  return database;
}
