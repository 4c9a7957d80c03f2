import { Database, Keys, visitEmbeddedDatabase } from '#catalog';
import { readConfig } from './config.js';

/** Opens the catalogue's keys for one command, whether or not a server is running. */
export async function withKeys<Result>(
  data: string | undefined,
  use: (keys: Keys) => Promise<Result>,
): Promise<Result> {
  const config = readConfig({ data }, process.env);
  const server = config.databaseUrl
    ? { url: config.databaseUrl, stop: () => undefined }
    : await visitEmbeddedDatabase(config.data);
  try {
    // A broken connection also fails the query that meets it, which is where it is reported.
    const database = await Database.open(server.url, () => undefined);
    return await use(new Keys(database)).finally(() => database.destroy());
  } finally {
    await server.stop();
  }
}
