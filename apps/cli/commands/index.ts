import { type Command, Option } from 'commander';
import { type FrameIndex, type IndexedFrame, openIndex, writeIndex } from '#jobs';
import { startTimecode } from '#jobs/options';
import { UsageError } from '#support';
import { type CommonOptions, flagFor, integerOption, withCommonOptions } from '../options.js';
import { TIMECODE_SOURCES } from './probe.js';

interface IndexOptions extends CommonOptions {
  at?: string;
  frame?: number;
  list?: boolean;
  output?: string;
  startTimecode?: string;
}

const COLUMNS = ['frame', 'timecode', 'type', 'offset', 'sizeBytes', 'pts', 'dts', 'bufferBits', 'decodeFrom'] as const;
const LINES_AT_ONCE = 1000;

const print = (text: string): Promise<void> => new Promise((done) => process.stdout.write(`${text}\n`, () => done()));

function describeFrame(index: FrameIndex, entry: IndexedFrame): string {
  const start = index.find(entry.decodeFrom);
  return [
    `frame ${entry.frame}, ${entry.timecode} (${TIMECODE_SOURCES[index.summary.timecode.source]})`,
    `${entry.damaged ? 'damaged ' : ''}${entry.type} frame of ${entry.sizeBytes} bytes at byte ${entry.offset}`,
    `PTS ${entry.pts}, DTS ${entry.dts}, ${entry.bufferBits} bits in the buffer`,
    `decode from frame ${start.frame}, ${start.timecode}, at byte ${start.offset}`,
  ].join('\n');
}

async function printList(index: FrameIndex, json: boolean): Promise<void> {
  const { frames } = index.summary;
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => process.exit());
  if (!json) await print(COLUMNS.join('\t'));
  for (let first = 0; first < frames; first += LINES_AT_ONCE) {
    const entries = Array.from({ length: Math.min(LINES_AT_ONCE, frames - first) }, (_, n) => index.find(first + n));
    await print(
      entries.map((entry) => (json ? JSON.stringify(entry) : COLUMNS.map((key) => entry[key]).join('\t'))).join('\n'),
    );
  }
}

function describeIndex(index: FrameIndex, { output, json }: IndexOptions): string {
  const { frames, timecode } = index.summary;
  const { source, runs } = timecode;
  const first = index.find(0).timecode;
  const last = index.find(frames - 1).timecode;
  const jumps = runs.length - 1;
  if (json) return JSON.stringify({ output, frames, first, last, timecodeSource: source, jumps });
  const jumpsNote = jumps ? `; jumps: ${jumps}` : '';
  const summary = `${frames} frames, ${first} to ${last} (${TIMECODE_SOURCES[source]}${jumpsNote})`;
  return output ? `wrote ${output}\n${summary}` : summary;
}

async function run(path: string, options: IndexOptions): Promise<void> {
  const { at, frame, list, output, json = false } = options;
  if (output === '-') {
    throw new UsageError('an index is written to a file, as it is searched in place; --list prints it');
  }
  const index = await (output ? writeIndex(path, output, options) : openIndex(path, options));
  const place = at ?? frame;
  if (list) return printList(index, json);
  if (place === undefined) return print(describeIndex(index, options));
  const entry = index.find(place);
  return print(
    json ? JSON.stringify({ ...entry, timecodeSource: index.summary.timecode.source }) : describeFrame(index, entry),
  );
}

export function define(command: Command): void {
  command
    .description('look frames up by timecode, and write index files')
    .argument('<input>', 'an MPEG file, or its index file');
  withCommonOptions(command)
    .option('--at <timecode>', 'look up the frame with this timecode')
    .addOption(
      new Option('--frame <n>', 'look up a frame by number, from 0')
        .argParser(integerOption('--frame', 0, 2 ** 31 - 1))
        .conflicts('at'),
    )
    .addOption(new Option('--list', 'print every frame, one to a line').conflicts(['at', 'frame']))
    .option('-o, --output <file>', 'write the index file')
    .addOption(flagFor('startTimecode', startTimecode))
    .action(run);
}
