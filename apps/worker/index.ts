import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { launch, Log, NEST_OPTIONS, type Overrides, readConfig } from '#service';
import { UsageError } from '#support';
import { MediaConsumer } from './media-consumer.js';
import { MediaTasks } from './media-tasks.js';
import { Supervisor } from './supervisor.js';

/** Takes the queue's media tasks, in a process of its own or in a server's. */
@Module({ providers: [MediaConsumer, MediaTasks, Supervisor] })
export class WorkerModule {}

/** Starts a worker with no HTTP server. */
export async function startWorker(overrides: Overrides): Promise<{ stop(): Promise<void> }> {
  const config = readConfig(overrides, process.env);
  if (!config.threads) throw new UsageError('a worker needs at least one thread');
  const context = await launch('worker', config, (shared) =>
    NestFactory.createApplicationContext({ imports: [shared, WorkerModule] }, NEST_OPTIONS),
  );
  context.get<Log>(Log).info({ threads: config.threads, media: config.media }, 'worker ready');
  return { stop: () => context.close() };
}
