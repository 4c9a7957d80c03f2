import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, InputError } from '#support';
import { Backend } from '#service';
import { type Config, type Overrides, readConfig } from '#service';
import { takeTasks } from '../worker/worker.js';
import { createApplication } from './application.js';
import { EventHub } from './event-hub.js';
import { ServerThreads } from './server-threads.js';
import { Webhooks } from './webhooks.js';

const WEBHOOKS_AT_ONCE = 8;
/** A connection on which nothing moves for so long is closed. A request that keeps moving may take any time. */
const SILENCE_MS = 120_000;
const IDLE_CONNECTION_MS = 65_000;
const CLOSE_POLL_MS = 50;

export interface Service {
  url: string;
  /** Drains the requests and tasks in hand, then stops everything, the embedded database last. */
  stop(): Promise<void>;
}

async function listen(server: Server, { host, port }: Config): Promise<string> {
  Object.assign(server, { requestTimeout: 0, timeout: SILENCE_MS, keepAliveTimeout: IDLE_CONNECTION_MS });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw errorCode(error) === 'EADDRINUSE'
      ? new InputError(`port ${port} is in use; choose another with --port`)
      : error;
  });
  return `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

async function stopListening(server: Server, { drainSeconds }: Config): Promise<void> {
  const closed = once(server.close(), 'close');
  const sweeping = setInterval(() => server.closeIdleConnections(), CLOSE_POLL_MS);
  const limit = setTimeout(() => server.closeAllConnections(), drainSeconds * 1000);
  await closed;
  clearInterval(sweeping);
  clearTimeout(limit);
}

function keepReconciling({ config, dispatcher, closers, warn }: Backend): void {
  const stopping = new AbortController();
  const running = (async () => {
    while (!stopping.signal.aborted) {
      await dispatcher.reconcile(stopping.signal).catch(warn);
      await sleep(config.leaseSeconds * 1000, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
  })();
  closers.add(() => {
    stopping.abort();
    return running;
  });
}

/** Starts the database, the API, the console and a worker in this process. `overrides` win over the environment. */
export function startService(overrides: Overrides = {}, environment = process.env): Promise<Service> {
  const config = readConfig(overrides, environment);
  return Backend.open(config, 'server', async (backend) => {
    const { catalog, queue, closers, log } = backend;
    const [events, threads] = [new EventHub(backend), new ServerThreads()];
    const watching = await catalog.watch(events);
    closers.add(() => Promise.all([watching.close(), threads.close()]));
    const server: Server = (await createApplication(backend, events, threads)).getHttpServer();
    const url = await listen(server, config);
    keepReconciling(backend);
    const webhooks = queue.consumeWebhooks(WEBHOOKS_AT_ONCE, new Webhooks(backend));
    const stopTasks = config.threads ? takeTasks(backend) : undefined;
    closers.add(() => {
      events.interrupted();
      return Promise.all([stopListening(server, config), stopTasks?.(), webhooks.close()]);
    });
    const queueIn = config.redisUrl ? 'redis' : 'postgres';
    log.info(
      { url, media: config.media, threads: config.threads, queue: queueIn, keys: config.requireKeys },
      'server ready',
    );
    return { url, stop: () => closers.close() };
  });
}
