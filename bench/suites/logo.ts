// A corner logo beside ffmpeg's overlay: speed, memory, and how much of the rest of the picture is left as it was.
import { basename } from 'node:path';
import { highMaster, type Master, peerCoding, programme, quadMaster, standardMaster } from '../footage.js';
import {
  cached,
  describeUsage,
  FFMPEG,
  measure,
  MOLECAST,
  race,
  type Row,
  scratch,
  shell,
  type Suite,
} from '../harness.js';

const BIT_RATE = 5e6;
const AREA = { x: 592, y: 32, width: 96, height: 48 };
const WIDTH = 720;
const HEIGHT = 576;

function image(): string {
  const pattern = `testsrc=s=${AREA.width}x${AREA.height}`;
  const drawing = `-f lavfi -i ${pattern} -vf format=rgba,colorchannelmixer=aa=0.8 -frames:v 1`;
  return cached('logo.png', (output) => `${FFMPEG} ${drawing} ${output}`);
}

const ours = (input: string, output: string): string =>
  `${MOLECAST} logo ${input} --image ${image()} --at ${AREA.x},${AREA.y} --force -o ${output}`;

const peer = (input: string, output: string, coding: string): string =>
  `${FFMPEG} -i ${input} -i ${image()} -filter_complex overlay=${AREA.x}:${AREA.y} ${coding} -c:a copy ${output}`;

const lumaOf = (path: string): Buffer => shell(`${FFMPEG} -i ${path} -vsync 0 -vf extractplanes=y -f rawvideo -`);

function identicalShare(before: Buffer, after: Buffer): string {
  let same = 0;
  let count = 0;
  for (let top = 0; top < before.length / WIDTH; top += 16) {
    const besideLogo = top % HEIGHT >= AREA.y && top % HEIGHT < AREA.y + AREA.height;
    for (let x = 0; x < WIDTH; x += 16) {
      if (besideLogo && x >= AREA.x && x < AREA.x + AREA.width) continue;
      const starts = Array.from({ length: 16 }, (_, line) => (top + line) * WIDTH + x);
      same += Number(starts.every((at) => before.compare(after, at, at + 16, at, at + 16) === 0));
      count++;
    }
  }
  return `${((100 * same) / count).toFixed(1)}%`;
}

function untouched(master: Master): Row {
  const first = peerCoding(master, master.path, BIT_RATE, true);
  const output = scratch('logo.m2v');
  const before = lumaOf(first);
  const [mine, theirs] = [ours(first, output), peer(first, output, master.coding(BIT_RATE))].map((command) => {
    shell(command);
    return identicalShare(before, lumaOf(output));
  });
  return { name: `${basename(master.path, '.y4m')}: identical macroblocks outside the logo`, ours: mine, peer: theirs };
}

export const suite: Suite = function* () {
  const master = quadMaster();
  const output = scratch('logo.ts');
  const minute = programme(master, BIT_RATE);
  yield race('a logo on a minute of 576i', ours(minute, output), peer(minute, output, master.coding(BIT_RATE)));
  yield { name: 'on ten minutes of it', ours: describeUsage(measure(ours(programme(master, BIT_RATE, 10), output))) };
  const highMinute = programme(highMaster('flower_720p30.264'), 18e6);
  yield { name: 'on a minute of 720p50', ours: describeUsage(measure(ours(highMinute, output))) };
  yield untouched(master);
  yield untouched(standardMaster('bedroom_540p30.mp4'));
};
