// Runs cases on a thread, so that one that hangs or swells can be stopped.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Case, Outcome } from './case.js';

/**
 * The time limit is of CPU, so that a busy machine finds no false hangs. The longer one is for a case that waits for
 * ever.
 */
const MOST_CPU_SECONDS = 20;
const MOST_SECONDS = 300;
const MOST_MEGABYTES = 1200;
const MOST_OUTPUT_MEGABYTES = 1000;
/** Above this the thread is replaced, so that garbage from earlier cases is not held against a later one. */
const RENEWAL_MEGABYTES = 500;
const WATCH_MILLISECONDS = 50;

export type Task = [one: Case, input: string, action: string];

const residentMegabytes = (): number => process.memoryUsage.rss() / 2 ** 20;

export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function outputMegabytes({ folder }: Case): number {
  const outputs = join(folder, 'case', 'out');
  const sizes = readdirSync(outputs).map((name) => statSync(join(outputs, name), { throwIfNoEntry: false })?.size ?? 0);
  return sizes.reduce((sum, size) => sum + size, 0) / 2 ** 20;
}

export class WatchedThread {
  private worker: Worker | undefined;

  /** `script` answers each Task with an Outcome. */
  constructor(private readonly script: URL) {}

  async run(...task: Task): Promise<Outcome> {
    // With no PATH, nothing is handed on to ffmpeg, which is not what is being tested.
    const worker = (this.worker ??= new Worker(this.script, { env: { PATH: '', TMPDIR: task[0].folder } }));
    const [startCpu, start] = [cpuSeconds(), Date.now()];
    let watch: NodeJS.Timeout | undefined;
    const outcome = await new Promise<Outcome>((settle) => {
      worker.on('message', settle).on('error', (error: Error) => settle({ fault: `uncaught: ${error.stack}` }));
      watch = setInterval(() => {
        if (cpuSeconds() - startCpu > MOST_CPU_SECONDS || Date.now() - start > 1000 * MOST_SECONDS) {
          settle({ fault: 'it does not end' });
        }
        if (residentMegabytes() > MOST_MEGABYTES) settle({ fault: `it takes over ${MOST_MEGABYTES} MB of memory` });
        if (outputMegabytes(task[0]) > MOST_OUTPUT_MEGABYTES) {
          settle({ fault: `it writes over ${MOST_OUTPUT_MEGABYTES} MB` });
        }
      }, WATCH_MILLISECONDS);
      worker.postMessage(task);
    });
    clearInterval(watch);
    worker.removeAllListeners('message').removeAllListeners('error');
    if (outcome.fault || residentMegabytes() > RENEWAL_MEGABYTES) await this.stop();
    return outcome;
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
    this.worker = undefined;
  }
}
