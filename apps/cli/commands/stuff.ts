import type { Command } from 'commander';
import type { StuffSpec } from '#jobs';
import { UsageError } from '#support';
import { defineJob, runAndReport } from '../job-command.js';

/** With no rate the job strips, as requests rely on. Someone who types the command has more likely forgotten it. */
export function define(command: Command): Promise<void> {
  return defineJob(command, 'stuff', (options) => {
    const { bitrate, strip } = options as StuffSpec;
    if (bitrate === undefined && !strip) throw new UsageError('give the --bitrate to stuff up to, or --strip');
    return runAndReport(options);
  });
}
