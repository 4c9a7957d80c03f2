import { type Command, Option } from 'commander';
import { readEdlFile } from '#jobs';
import { frameRate } from '#jobs/options';
import { type EdlEvent, formatNotices, resolveTimeline, writeCmx } from '#edl';
import { InputError, type Rational } from '#support';
import { formatFrameRate, framesToLabel, timebaseOf } from '#timecode';
import { parserOf } from '../options.js';

interface EdlOptions {
  rate?: Rational;
  json?: boolean;
  cmx?: boolean;
  strict?: boolean;
}

function describeEvent(event: EdlEvent): string {
  const transition = [
    event.transition,
    event.wipeCode,
    event.transitionFrames && `over ${event.transitionFrames}`,
  ].filter(Boolean);
  const times = `${event.sourceIn} ${event.sourceOut} -> ${event.recordIn} ${event.recordOut}`;
  const speed = event.speed === undefined ? '' : `at ${+(100 * event.speed).toFixed(1)}%`;
  const channels = event.channels.join(',').padEnd(7);
  const fields = [event.number, event.reel.padEnd(8), channels, times, transition.join(' '), speed, event.clipName];
  return fields.filter(Boolean).join('  ');
}

function run(path: string, options: EdlOptions): void {
  const edl = readEdlFile(path, options.rate);
  const timeline = resolveTimeline(edl);
  // A list whose events overlap can still be read; it only cannot be conformed.
  const faults = formatNotices(path, timeline.faults);
  if (options.strict ? faults.length : edl.faults.length) throw new InputError(faults.join('\n'));
  const warnings = formatNotices(path, timeline.warnings);
  const timebase = timebaseOf(edl.rate, edl.dropFrame);
  const { title, format, dropFrame, events } = edl;
  const { frames } = timeline;
  const rate = formatFrameRate(edl.rate);
  const recordStart = framesToLabel(timeline.recordStart, timebase);
  if (options.json) {
    process.stdout.write(
      `${JSON.stringify({ title, format, rate, dropFrame, recordStart, frames, events, warnings, faults })}\n`,
    );
    return;
  }
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  for (const fault of faults) process.stderr.write(`cannot be conformed: ${fault}\n`);
  const assumed = options.rate ? '' : ' (assumed; see --rate)';
  const heading = `${title || path}: ${frames} frames from ${recordStart} at ${rate}${assumed}`;
  process.stdout.write(options.cmx ? writeCmx(edl) : `${[heading, ...events.map(describeEvent)].join('\n')}\n`);
}

export function define(command: Command): void {
  command
    .description('read and check an edit decision list')
    .argument('<edl>', 'a CMX 3600 list or an OpenTimelineIO timeline')
    .option('--rate <rate>', 'frames a second, such as 25 or 29.97', parserOf('--rate', frameRate))
    .option('--json', 'print the events and warnings as JSON')
    .addOption(new Option('--cmx', 'print the list as plain CMX 3600').conflicts('json'))
    .option('--strict', 'fail on overlapping events too')
    .action(run);
}
