import type { Command } from 'commander';
import type { DemoOptions } from '../demo/run-demo.js';

export function define(command: Command): void {
  command
    .description('start the service, run a tour of its jobs, and stop it')
    .argument('[file]', 'a clip to use, in place of the two that it generates')
    .option('-o, --output <dir>', "the folder for the outputs; an earlier demo's are overwritten", 'demo-output')
    .option('--keep', 'leave the console up, with the results in it, until Ctrl-C')
    .action(async (file: string | undefined, options: DemoOptions) =>
      (await import('../demo/run-demo.js')).runDemo(file, options),
    );
}
