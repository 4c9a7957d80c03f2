import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { JOB_TYPES, type JobType } from '#jobs';
import { describeError, discardUnfinishedOutputs, distPath, UsageError } from '#support';

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;
/** These have a file in commands/. A job needs none, as its command is made from its options. */
const OWN_COMMANDS = ['conform', 'stuff', 'probe', 'edl', 'index', 'verify', 'serve', 'worker', 'keys', 'demo'];

async function define(command: Command): Promise<void> {
  const name = command.name();
  if (!OWN_COMMANDS.includes(name)) return (await import('./job-command.js')).defineJob(command, name as JobType);
  const module = (await import(`./commands/${name}.ts`)) as { define(command: Command): Promise<void> | void };
  return module.define(command);
}

function packageVersion(): string {
  return (JSON.parse(readFileSync(distPath('../package.json'), 'utf8')) as { version: string }).version;
}

async function main(): Promise<void> {
  const program = new Command('molecast')
    .description('Work on MPEG-2 broadcast material without generation loss.')
    .exitOverride();
  const names = new Set([...JOB_TYPES, ...OWN_COMMANDS]);
  const asked = process.argv[2];
  // Only the command that is run is loaded.
  if (names.has(asked)) {
    await define(program.command(asked));
  } else {
    program.version(packageVersion());
    for (const name of names) await define(program.command(name));
  }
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
