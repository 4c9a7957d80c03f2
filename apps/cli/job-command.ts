// The command of any job.
import { constants } from 'node:os';
import type { Command } from 'commander';
import { jobOptions, type JobSpec, type JobType, runJob } from '#jobs';
import { describeReport } from './describe-reports.js';
import { type CommonOptions, flagFor, withRunOptions } from './options.js';
import { printReport } from './print-report.js';

/** All that a command line gives. */
export type JobArguments = JobSpec & CommonOptions;

interface ProgressBar {
  update(share: number): void;
  stop(): void;
}

async function progressBar(label: string): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar } = (await import('cli-progress')).default;
  const format = `${label} {bar} {percentage}% in {duration_formatted}`;
  const bar = new SingleBar({ format, clearOnComplete: true, stream: process.stderr });
  bar.start(1, 0);
  return bar;
}

export async function runAndReport({ json, threads, ...spec }: JobArguments): Promise<void> {
  // Exiting, rather than dying of the signal, lets the exit handler remove partial output.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
  const bar = await progressBar(spec.type);
  const running = runJob(spec, { threads, onProgress: (share) => bar?.update(share) });
  const report = await running.finally(() => bar?.stop());
  if (spec.output === '-') printReport(report, json, () => [], process.stderr);
  else printReport(report, json, () => [`wrote ${report.output}`, ...describeReport(report)]);
}

export async function defineJob(command: Command, type: JobType, run = runAndReport): Promise<void> {
  const { summary, fields } = await jobOptions(type);
  command.description(summary);
  for (const [name, field] of Object.entries(fields)) {
    if (!field.argument) {
      command.addOption(flagFor(name, field));
      continue;
    }
    if (field.count) command.arguments(field.argument);
    else command.argument(field.argument, field.help);
    command.hook('preAction', () => void command.setOptionValue(name, field.count ? command.args : command.args[0]));
  }
  withRunOptions(command).action(() => run({ ...command.opts<JobArguments>(), type }));
}
