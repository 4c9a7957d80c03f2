import { setMaxListeners } from 'node:events';
import { UsageError } from '#support';
import { Backend } from '#service';
import { type Overrides, readConfig } from '#service';
import { MediaTasks } from './media-tasks.js';
import { ThreadPool } from '#service';

/**
 * Takes tasks until the function that it gives is called. That drains: tasks in hand finish, or are put back if they
 * take too long.
 */
export function takeTasks(backend: Backend): () => Promise<void> {
  const { threads, drainSeconds } = backend.config;
  const pool = new ThreadPool(threads, true);
  const interrupt = new AbortController();
  setMaxListeners(threads, interrupt.signal);
  const consumer = backend.queue.consumeMedia(threads, new MediaTasks(backend, pool, interrupt.signal));
  return async () => {
    const timer = setTimeout(() => interrupt.abort(), drainSeconds * 1000);
    await consumer.close();
    clearTimeout(timer);
    await pool.close();
  };
}

/** Starts a worker with no HTTP server. */
export function startWorker(overrides: Overrides = {}, environment = process.env): Promise<{ stop(): Promise<void> }> {
  const config = readConfig(overrides, environment);
  if (!config.threads) throw new UsageError('a worker needs at least one thread');
  return Backend.open(config, 'worker', async (backend) => {
    backend.closers.add(takeTasks(backend));
    backend.log.info({ threads: config.threads, media: config.media }, 'worker ready');
    return { stop: () => backend.closers.close() };
  });
}
