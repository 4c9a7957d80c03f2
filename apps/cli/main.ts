import { Command, CommanderError } from 'commander';
import { describeError, discardUnfinishedOutputs, UsageError } from '#support';
import { COMMAND_NAMES, loadCommand } from './command-list.js';

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;

async function main(): Promise<void> {
  const program = new Command('molecast')
    .description('Work on MPEG-2 broadcast material without generation loss.')
    .exitOverride();
  const asked = COMMAND_NAMES.filter((name) => name === process.argv[2]);
  for (const name of asked.length ? asked : COMMAND_NAMES) (await loadCommand(name)).define(program.command(name));
  await program.parseAsync();
}

process.on('exit', discardUnfinishedOutputs);
main().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode ? EXIT_USAGE : 0;
  } else {
    process.stderr.write(`molecast: ${describeError(error)}\n`);
    if (process.env.MOLECAST_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
  }
});
