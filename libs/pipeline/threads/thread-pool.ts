import type { Operations } from './serve.js';
import { type CallOptions, Thread, type ThreadOptions } from './thread.js';

export interface PoolOptions extends ThreadOptions {
  size: number;
  /** 1 by default. With more, a thread has its next call at hand while the caller's own is busy. */
  callsPerThread?: number;
}

/** Runs operations on up to `size` threads, which start when they are needed. Further calls wait their turn. */
export class ThreadPool<Offered extends Operations> {
  /** The calls that its threads hold. */
  busy = 0;
  private readonly threads = new Set<Thread>();
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly options: PoolOptions) {}

  get full(): boolean {
    const { size, callsPerThread = 1 } = this.options;
    return this.busy >= size * callsPerThread;
  }

  /** Starts a thread before it is needed. If it fails meanwhile, a call starts another and meets the failure there. */
  warm(): void {
    if (this.options.size) this.take();
  }

  async run<Name extends keyof Offered & string>(
    name: Name,
    argument: Parameters<Offered[Name]>[0],
    options: CallOptions = {},
  ): Promise<Awaited<ReturnType<Offered[Name]>>> {
    if (this.full) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else this.busy++;
    try {
      options.signal?.throwIfAborted();
      return (await this.take().call(name, argument, options)) as Awaited<ReturnType<Offered[Name]>>;
    } catch (error) {
      options.signal?.throwIfAborted();
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.threads].map((thread) => thread.end()));
  }

  private take(): Thread {
    const [leastBusy] = [...this.threads].sort((a, b) => a.calls.length - b.calls.length);
    if (leastBusy && (!leastBusy.calls.length || this.threads.size >= this.options.size)) return leastBusy;
    const thread: Thread = new Thread(this.options, () => this.threads.delete(thread));
    this.threads.add(thread);
    return thread;
  }
}
