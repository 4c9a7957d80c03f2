import { InputError } from '#support';
import { LastingConnection } from '../lasting-connection.js';
import { Cluster } from './cluster.js';

const OWNER_LOCK = 0x6d6f6c65;

export interface DatabaseServer {
  url: string;
  stop(): Promise<void>;
}

/**
 * Runs the data folder's database until `stop`, and starts it again if it dies. A server left by a process that was
 * killed is adopted: that process's lock went with its connection.
 */
export async function ownEmbeddedDatabase(
  dataFolder: string,
  onError: (error: unknown) => void,
): Promise<DatabaseServer> {
  const cluster = new Cluster(dataFolder);
  const connection = await LastingConnection.open({
    async url() {
      await cluster.ensureRunning();
      return cluster.url;
    },
    async prepare(client) {
      const { rows } = await client.query<{ held: boolean }>('SELECT pg_try_advisory_lock($1) AS held', [OWNER_LOCK]);
      if (!rows[0].held) throw new InputError(`${dataFolder}: another molecast server is using it`);
    },
    onError,
  });
  return {
    url: cluster.url,
    async stop() {
      await connection.close();
      await cluster.stop();
    },
  };
}

/** Uses the data folder's database beside its server; where none is running, runs it until `stop`. */
export async function visitEmbeddedDatabase(dataFolder: string): Promise<DatabaseServer> {
  const cluster = new Cluster(dataFolder);
  const started = await cluster.ensureRunning();
  return { url: cluster.url, stop: async () => (started ? cluster.stop() : undefined) };
}
