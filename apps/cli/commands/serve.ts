import type { Command } from 'commander';
import { integerOption } from '../options.js';
import { runUntilStopped } from '../run-until-stopped.js';

export function define(command: Command): void {
  command
    .description('run the HTTP API, the console and a worker')
    .option('--data <dir>', 'where the database and the media are kept (default: molecast-data)')
    .option(
      '--port <n>',
      'the port to listen on; 0 takes any that is free (default: 8420)',
      integerOption('--port', 0, 65535),
    )
    .option('--host <address>', 'the address to listen on; any but loopback needs API keys (default: 127.0.0.1)')
    .option(
      '--threads <n>',
      'threads for jobs; 0 leaves them to other workers (default: one a core)',
      integerOption('--threads', 0, 256),
    )
    .action((options: { data?: string; port?: number; host?: string; threads?: number }) =>
      runUntilStopped(async () => {
        const { startServer } = await import('../../api/index.js');
        const { WorkerModule } = await import('../../worker/index.js');
        const service = await startServer(WorkerModule, options);
        process.stdout.write(`molecast is listening on ${service.url}\n`);
        return service;
      }),
    );
}
