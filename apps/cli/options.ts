import type { Command } from 'commander';
import { UsageError } from '#support';

export interface CommonOptions {
  json?: boolean;
  threads?: number;
  program?: number;
  force?: boolean;
}

const MAX_THREADS = 256;
const MAX_PROGRAM_NUMBER = 65535;

/** A parser for an option that takes a whole number. */
export function integerOption(flag: string, least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^-?\d+$/.test(text) ? Number(text) : NaN;
    if (!(value >= least && value <= most))
      throw new UsageError(`${flag} takes a whole number from ${least} to ${most}, not "${text}"`);
    return value;
  };
}

/** Adds the options that every command on media takes. */
export function withCommonOptions(command: Command): Command {
  return command
    .option('--json', 'print the report as JSON')
    .option('--threads <n>', 'threads to use (default: one for each core)', integerOption('--threads', 1, MAX_THREADS))
    .option('--program <n>', 'the programme of a multiplex to use', integerOption('--program', 1, MAX_PROGRAM_NUMBER))
    .option('--force', 'replace an output that exists');
}
