import { rmSync } from 'node:fs';
import { programme, quadMaster } from '../footage.js';
import {
  describeUsage,
  FFMPEG,
  measure,
  MOLECAST,
  quoted,
  race,
  type Row,
  scratch,
  shell,
  type Suite,
} from '../harness.js';

const BIT_RATE = 5_000_000;
const MINUTES = 5;
const STARTS = 9;

/** What a command costs before any work, beside what Node itself does. */
function startUpRow(index: string): Row {
  const median = (command: string): string =>
    describeUsage(
      Array.from({ length: STARTS }, () => measure(command)).sort((a, b) => a.seconds - b.seconds)[STARTS >> 1],
    );
  const [ours, peer] = [`${MOLECAST} index ${index} --frame 7000`, `${quoted(process.execPath)} -e 0`].map(median);
  return { name: 'start, and look a frame up in an index file (peer: an empty Node)', ours, peer };
}

export const suite: Suite = function* () {
  const source = programme(quadMaster(), BIT_RATE, MINUTES);
  const [index, ours, peers] = ['containers.index', 'containers-ours', 'containers-peer'].map(scratch);
  const packets = `ffprobe -v error -select_streams v -show_entries packet=pts,dts,pos,size,flags -of csv ${source}`;
  yield race(
    `index ${MINUTES} min of 576i (peer: ffprobe's packet list)`,
    `${MOLECAST} index ${source} -o ${index} --force`,
    packets,
  );
  yield startUpRow(index);

  // A source that fits its new rate is copied, so these are the times of reading and multiplexing alone.
  const copy = `${MOLECAST} transcode ${source} --bitrate 5.2M`;
  for (const [extension, muxRate, peerFormat] of [
    ['mpg', '10080k', 'dvd'],
    ['ts', '5800k', 'mpegts'],
  ]) {
    const [output, peerOutput] = [ours, peers].map((name) => `${name}.${extension}`);
    const peer = `${FFMPEG} -i ${source} -c copy -muxrate ${muxRate} -f ${peerFormat} ${peerOutput}`;
    yield race(
      `multiplex it again as .${extension} (peer: ffmpeg -c copy)`,
      `${copy} --mux-rate ${muxRate} -o ${output}`,
      peer,
      `rm -f ${ours}.* ${peers}.*`,
    );
  }

  const minute = `${ours}.ts`;
  shell(`${MOLECAST} transcode ${programme(quadMaster(), BIT_RATE)} --bitrate 5.2M -o ${minute} --force`);
  yield race(
    'verify 1 min (peer: ffmpeg decoding it on one thread)',
    `${MOLECAST} verify ${minute}`,
    `${FFMPEG} -threads 1 -i ${minute} -f null -`,
  );
  for (const file of [index, minute, `${peers}.ts`]) rmSync(file);
};
