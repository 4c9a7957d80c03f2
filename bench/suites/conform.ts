import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ConformReport } from '#jobs';
import { FRAME_RATES, framesToLabel, timebaseOf } from '#timecode';
import { cached, CORPUS, FFMPEG, MOLECAST, quoted, race, type Row, scratch, shell, type Suite } from '../harness.js';

type Cut = [reel: string, first: number, end: number];

/** A whole number of Layer II frames, and of both GOP lengths. */
const LOOP_FRAMES = 240;
const MINUTE_FRAMES = 1500;
const LONG_MINUTES = 30;
const CODING = '-c:v mpeg2video -bf 2 -flags +ildct+ilme -top 1 -b:v 5M -minrate 5M -maxrate 5M -bufsize 1835008';
/** A loop that starts with a low buffer ends with a higher one, so that its copies never run dry. */
const LOOPING = '-rc_init_occupancy 700000';
const [OURS, PEERS] = ['conform-ours.ts', 'conform-peer.ts'].map(scratch);

/** 576i at 5 Mbit/s in open GOPs, with Layer II sound. One loop is coded, and the rest are copies of it. */
function reel(clip: string, gop: number, minutes: number): string {
  const fields = 'scale=720:576,setpts=N/50/TB,tinterlace=interleave_top,setfield=tff';
  const noise = `-f lavfi -i anoisesrc=c=pink:r=48000:seed=${gop}`;
  const inputs = `-stream_loop 2 -r 50 -i ${quoted(join(CORPUS, 'source', clip))} ${noise}`;
  const video = `-vf ${fields} -r 25 -t ${LOOP_FRAMES / 25} ${CODING} ${LOOPING} -g ${gop}`;
  const coding = `-map 0:v -map 1 ${video} -ac 2 -c:a mp2 -b:a 192k`;
  const loop = cached(`conform-${gop}.ts`, (output) => `${FFMPEG} ${inputs} ${coding} ${output}`);
  const loops = Math.ceil((minutes * MINUTE_FRAMES) / LOOP_FRAMES);
  return cached(
    `conform-${gop}-${minutes}.ts`,
    (output) => `${FFMPEG} -stream_loop ${loops} -i ${loop} -c copy ${output}`,
  );
}

function conformCommand(cuts: Cut[], reels: Record<string, string>): string {
  let record = 0;
  const lines = cuts.map(([name, first, end], n) => {
    const labels = [first, end, record, (record += end - first)].map((frame) =>
      framesToLabel(frame, timebaseOf(FRAME_RATES['25'])),
    );
    return `${String(n + 1).padStart(3, '0')} ${name} AA/V C ${labels.join(' ')}\n`;
  });
  writeFileSync(scratch('conform.edl'), lines.join(''));
  const bindings = Object.entries(reels).map(([name, path]) => `--reel ${name}=${path} --start ${name}=00:00:00:00`);
  return `${MOLECAST} conform ${scratch('conform.edl')} ${bindings.join(' ')} -o ${OURS}`;
}

function* rows(name: string, ours: string, peer: string): Generator<Row> {
  const clear = `rm -f ${OURS} ${PEERS}`;
  yield race(name, ours, peer, clear);
  const { frames, recodedFrames } = JSON.parse(
    shell(`${clear} && ${ours} --json && ${clear}`).toString(),
  ) as ConformReport;
  yield { name: 'frames recoded', ours: `${recodedFrames} of ${frames}` };
}

export const suite: Suite = function* () {
  const a = reel('blocks_720p30.mp4', 12, 1);
  const b = reel('bedroom_540p30.mp4', 15, 1);
  const six = Array.from({ length: 6 }, (_, n): Cut => ['AB'[n % 2], 5 + 211 * n, 255 + 211 * n]);
  const recoding = `${FFMPEG} -i ${a} -t 60 ${CODING} -g 12 -c:a copy ${PEERS}`;
  yield* rows('a minute of 6 events (peer: ffmpeg recoding a minute)', conformCommand(six, { A: a, B: b }), recoding);

  const long = reel('blocks_720p30.mp4', 12, LONG_MINUTES);
  const thirty = Array.from({ length: LONG_MINUTES }, (_, n): Cut => {
    const first = ((7 * n) % LONG_MINUTES) * (MINUTE_FRAMES - 1) + 5;
    return ['A', first, first + MINUTE_FRAMES];
  });
  try {
    const copying = `${FFMPEG} -i ${long} -t ${60 * LONG_MINUTES} -c copy ${PEERS}`;
    yield* rows('30 minutes of 30 cuts (peer: ffmpeg -c copy)', conformCommand(thirty, { A: long }), copying);
  } finally {
    rmSync(long);
  }
};
