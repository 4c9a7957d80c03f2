// libvips must be loaded by the main thread before any other, or it is unloaded from under the rest when that one ends.
import 'sharp';
import { ThreadPool } from '#pipeline/threads';
import type { OPERATIONS } from './operations.js';

type Offered = typeof OPERATIONS;
export type ArgumentOf<Name extends keyof Offered> = Parameters<Offered[Name]>[0];
export type ResultOf<Name extends keyof Offered> = Awaited<ReturnType<Offered[Name]>>;
export type { Offered as Operations };

/** The service's threads. */
export class OperationPool extends ThreadPool<Offered> {
  constructor(size: number, background = false) {
    super({ script: 'operation.thread.js', size, background });
  }
}
