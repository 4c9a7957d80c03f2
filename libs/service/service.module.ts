import 'reflect-metadata';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { DynamicModule, INestApplicationContext, Provider } from '@nestjs/common';
import {
  Assets,
  Database,
  type DatabaseServer,
  Edls,
  Jobs,
  Keys,
  MediaStore,
  ownEmbeddedDatabase,
  visitEmbeddedDatabase,
} from '#catalog';
import { TaskQueue } from '#queue';
import { InputError } from '#support';
import { Config } from './config.js';
import { Dispatcher } from './dispatcher.js';
import { Connections } from './lifecycle.js';
import { createLog, Log } from './log.js';

type Role = 'server' | 'worker';

/** Nest says nothing of a failure to start, and throws it: the command prints it in one line. */
export const NEST_OPTIONS = { logger: false, abortOnError: false } as const;

function embeddedDatabase(role: Role, { data }: Config, log: Log): Promise<DatabaseServer> {
  if (role === 'server') return ownEmbeddedDatabase(data, log.trouble);
  if (existsSync(join(data, 'postgres'))) return visitEmbeddedDatabase(data);
  throw new InputError(
    `${data}: holds no database; set DATABASE_URL, or give the --data folder of a server on this machine`,
  );
}

function sharedProviders(role: Role, config: Config, log: Log, connections: Connections): Provider[] {
  async function openDatabase(): Promise<Database> {
    let url = config.databaseUrl;
    if (!url) {
      const server = await embeddedDatabase(role, config, log);
      connections.add(() => server.stop());
      url = server.url;
    }
    const database = await Database.open(url, log.trouble);
    connections.add(() => database.destroy());
    return database;
  }

  async function openMedia(database: Database): Promise<MediaStore> {
    const media = new MediaStore(config.media, config.reserveBytes);
    await database.openMedia(media, role === 'server');
    return media;
  }

  async function openQueue(database: Database): Promise<TaskQueue> {
    const queue = new TaskQueue({
      databaseUrl: database.url,
      redisUrl: config.redisUrl,
      leaseMs: Math.round(config.leaseSeconds * 1000),
      backoffMs: Math.round(config.retrySeconds * 1000),
      onError: log.trouble,
    });
    connections.add(() => queue.close());
    await queue.ready();
    return queue;
  }

  const repositories = [Assets, Edls, Jobs, Keys].map((Repository) => ({
    provide: Repository,
    useFactory: (database: Database, media: MediaStore) => new Repository(database, media),
    inject: [Database, MediaStore],
  }));
  return [
    { provide: Config, useValue: config },
    { provide: Log, useValue: log },
    { provide: Connections, useValue: connections },
    { provide: Database, useFactory: openDatabase },
    { provide: MediaStore, useFactory: openMedia, inject: [Database] },
    // It waits for the media folder, so that nothing is still being opened if that is refused.
    { provide: TaskQueue, useFactory: openQueue, inject: [Database, MediaStore] },
    ...repositories,
    Dispatcher,
  ];
}

/** What the server and the workers both stand on. Every module may inject its providers. */
class ServiceModule {}

/** Has `create` make an application that imports the shared providers. If it fails, what they opened is closed. */
export async function launch<Application extends INestApplicationContext>(
  role: Role,
  config: Config,
  create: (shared: DynamicModule) => Promise<Application>,
): Promise<Application> {
  const log = createLog(config);
  const connections = new Connections(log.trouble);
  const providers = sharedProviders(role, config, log, connections);
  try {
    const application = await create({ module: ServiceModule, global: true, providers, exports: providers });
    // Nest only logs the failure of a shutdown hook.
    application.useLogger({ log: () => undefined, warn: () => undefined, error: log.trouble });
    return application;
  } catch (error) {
    await connections.onApplicationShutdown();
    throw error;
  }
}
