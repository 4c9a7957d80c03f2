import type { Command } from 'commander';
import { type ConformOptions, type ConformOutline, type ConformReport, type ConformSpec, previewConform } from '#jobs';
import { formatBitRate, parseBitRate, UsageError } from '#support';
import { parseTimecode } from '#timecode';
import { withPlacementOptions } from '../logo-options.js';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';
import { frameRateOption } from './edl.js';

interface Options extends CommonOptions, Omit<ConformOptions, 'edl' | 'reels' | 'starts' | 'names'> {
  output?: string;
  reel?: Record<string, string>;
  start?: Record<string, string>;
  dryRun?: boolean;
}

/** A parser for an option that may be repeated, each time as NAME=VALUE. */
function bindingOption(flag: string, form: string, isValid: (value: string) => unknown = Boolean) {
  return (text: string, earlier: Record<string, string> = {}): Record<string, string> => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name || !isValid(value)) throw new UsageError(`${flag} takes ${form}, not "${text}"`);
    if (Object.hasOwn(earlier, name) && earlier[name] !== value)
      throw new UsageError(`${flag} is given twice for ${name}`);
    return { ...earlier, [name]: value };
  };
}

const startOption = bindingOption('--start', 'NAME=HH:MM:SS:FF', parseTimecode);

function describeOutline({ frames, recordIn, format, copiedFrames, recodedFrames }: ConformOutline): string[] {
  const rate = `${format.constantRate ? '' : 'up to '}${formatBitRate(format.bitRate)}`;
  return [
    `${frames} frames from ${recordIn}, ${format.width}x${format.height} at ${format.frameRate} Hz, ${rate}`,
    `frames: ${copiedFrames} copied, ${recodedFrames} recoded`,
  ];
}

function describe(report: ConformReport): string[] {
  const sound = report.sound.map(
    ({ clonedFrames, recodedFrames, worstSlipMilliseconds: slip }, n) =>
      `sound ${n + 1}: ${clonedFrames} frames cloned, ${recodedFrames} recoded, within ${slip.toFixed(1)} ms of the pictures`,
  );
  return [...describeOutline(report), ...sound];
}

async function printPlan(options: ConformOptions, asJson = false): Promise<void> {
  const outline = await previewConform(options);
  const runs = outline.runs.map(
    ({ recordIn, action, frames, sources }) =>
      `${recordIn}  ${action.padEnd(6)} ${String(frames).padStart(6)}  ${sources.join(', ') || 'black'}`,
  );
  if (!asJson) for (const warning of outline.warnings) process.stderr.write(`warning: ${warning}\n`);
  process.stdout.write(`${asJson ? JSON.stringify(outline) : [...runs, ...describeOutline(outline)].join('\n')}\n`);
}

async function run(edl: string, options: Options): Promise<void> {
  const { output, reel: reels, start: starts, dryRun, json, threads, force, ...choices } = options;
  const conform: ConformOptions = { edl, reels, starts, ...choices };
  if (dryRun) return printPlan(conform, json);
  if (output === undefined) throw new UsageError('give the file to write with -o, or --dry-run to see the plan');
  return runAndReport<ConformSpec, ConformReport>(
    { type: 'conform', output, ...conform },
    { json, threads, force },
    describe,
  );
}

export function define(command: Command): void {
  command
    .description('make the programme that an edit decision list describes, recoding only what the edit touches')
    .argument('<edl>', 'a CMX 3600 list or an OpenTimelineIO timeline')
    .option('-o, --output <file>', 'the file to write: .ts, .mpg or .m2v')
    .option(
      '--reel <name=file>',
      'the file for a reel or clip; repeat it for each',
      bindingOption('--reel', 'NAME=FILE'),
    )
    .option('--media <folder>', 'where to look for the other reels, by reel or clip name')
    .option('--start <name=timecode>', "a reel's first timecode, in place of its own", startOption)
    .option('--rate <rate>', "the list's frames a second (default: the sources')", frameRateOption)
    .option('--like <name>', 'the reel whose format to take (default: the MPEG reel on screen longest)')
    .option('--bitrate <rate>', 'a constant video rate, such as 3M', parseBitRate)
    .option('--true-motion', 'interpolate slow motion and changes of frame rate, rather than repeat or drop frames')
    .option('--image <file>', 'a logo for every frame: PNG or SVG')
    .option('--dry-run', 'print the plan and write nothing');
  withCommonOptions(withPlacementOptions(command)).action(run);
}
