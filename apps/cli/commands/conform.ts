import type { Command } from 'commander';
import { type ConformOutline, type ConformSpec, previewConform } from '#jobs';
import { UsageError } from '#support';
import { describeOutline } from '../describe-reports.js';
import { defineJob, type JobArguments, runAndReport } from '../job-command.js';
import { printReport } from '../print-report.js';

function describePlan(outline: ConformOutline): string[] {
  const runs = outline.runs.map(
    ({ recordIn, action, frames, sources }) =>
      `${recordIn}  ${action.padEnd(6)} ${String(frames).padStart(6)}  ${sources.join(', ') || 'black'}`,
  );
  return [...runs, ...describeOutline(outline)];
}

async function run(options: JobArguments & { dryRun?: boolean }): Promise<void> {
  if (options.dryRun) {
    const outline = await previewConform(options as ConformSpec);
    return printReport(outline, options.json, () => describePlan(outline));
  }
  if (options.output === undefined) {
    throw new UsageError('give the file to write with -o, or --dry-run to see the plan');
  }
  return runAndReport(options);
}

export async function define(command: Command): Promise<void> {
  await defineJob(command, 'conform', run);
  command.option('--dry-run', 'print the plan and write nothing');
  command.options.find(({ long }) => long === '--output')?.makeOptionMandatory(false);
}
