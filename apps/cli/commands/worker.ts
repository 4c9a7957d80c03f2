import type { Command } from 'commander';
import { integerOption } from '../options.js';
import { runUntilStopped } from '../run-until-stopped.js';

export function define(command: Command): void {
  command
    .description("do a service's jobs; it is found by DATABASE_URL, REDIS_URL and MOLECAST_MEDIA, or by --data")
    .option('--data <dir>', 'the data folder of a server on this machine (default: molecast-data)')
    .option('--threads <n>', 'tasks to run at once (default: one for each core)', integerOption('--threads', 1, 256))
    .action((options: { data?: string; threads?: number }) =>
      runUntilStopped(async () => {
        const { startWorker } = await import('../../worker/index.js');
        const worker = await startWorker(options);
        process.stdout.write('molecast is taking tasks\n');
        return worker;
      }),
    );
}
