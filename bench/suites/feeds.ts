import { statSync } from 'node:fs';
import { join } from 'node:path';
import { MotionTracker } from '#motion';
import { cached, CORPUS, FFMPEG, MOLECAST, quoted, race, type Row, scratch, shell, type Suite } from '../harness.js';
import { blockMatchingErrors, denseFieldError } from '../prediction.js';

const CLIPS = {
  foreman: 'foreman_cif_intra.264',
  bedroom: 'bedroom_540p30.mp4',
  blocks: 'blocks_720p30.mp4',
  dog: 'dog_720p30.mp4',
};
const SIZES = { QCIF: [176, 144], CIF: [352, 288] };
type Size = keyof typeof SIZES;
const RETIMED_FRAMES = 91;
/** minterpolate gives nothing after its last pair of frames but one. */
const JUDGED_FRAMES = 84;
const PICTURES_BETWEEN_PREDICTIONS = 8;
const MINTERPOLATE = 'minterpolate=fps=30:mc_mode=aobmc:vsbmc=1';
/** Without a cap, ffmpeg's encoder takes two or three times the rate that it is asked for. */
const PEER_H261 = '-b:v 64k -maxrate 64k -bufsize 64k -g 132 -mbd rd -trellis 2 -cmp 2 -subcmp 2 -flags +loop';

const decibels = (squaredError: number, samples: number): number =>
  10 * Math.log10((255 ** 2 * samples) / squaredError);

/** A clip, taken to be 30 Hz, with one frame in `step` kept. */
function footage(clip: keyof typeof CLIPS, size: Size, step: number, frames = 100): string {
  const input = `-r 30 -i ${quoted(join(CORPUS, 'source', CLIPS[clip]))}`;
  const filters = `-vf framestep=${step},scale=${SIZES[size].join(':')} -pix_fmt yuv420p -frames:v ${frames}`;
  return cached(`feeds-${clip}-${size}-${step}-${frames}.y4m`, (output) => `${FFMPEG} ${input} ${filters} ${output}`);
}

function lumas(path: string, size: Size): Uint8Array[] {
  const bytes = shell(`ffmpeg -nostdin -v fatal -i ${path} -vsync 0 -vf extractplanes=y -f rawvideo -`);
  const length = SIZES[size][0] * SIZES[size][1];
  return Array.from({ length: bytes.length / length }, (_, n) => bytes.subarray(n * length, (n + 1) * length));
}

function psnr(made: Uint8Array[], wanted: Uint8Array[]): string {
  if (made.length !== wanted.length) throw new Error(`${made.length} frames where ${wanted.length} were expected`);
  const errors = made.map((frame, n) => frame.reduce((sum, sample, at) => sum + (sample - wanted[n][at]) ** 2, 0));
  return `${decibels(
    errors.reduce((a, b) => a + b),
    made.length * made[0].length,
  ).toFixed(2)} dB`;
}

function* retimeRows(clip: keyof typeof CLIPS): Generator<Row> {
  const full = footage(clip, 'CIF', 1, RETIMED_FRAMES);
  const thin = footage(clip, 'CIF', 3, Math.ceil(RETIMED_FRAMES / 3));
  const [ours, peers] = ['feeds-ours.y4m', 'feeds-peer.y4m'].map(scratch);
  const commands = [
    `${MOLECAST} retime ${thin} --rate 30 -o ${ours} --force`,
    `${FFMPEG} -i ${thin} -vf ${MINTERPOLATE} ${peers}`,
  ];
  yield race(`${clip}, 3 s of CIF from 10 to 30 Hz (peer: minterpolate)`, commands[0], commands[1]);
  const madeUp = (path: string): Uint8Array[] => lumas(path, 'CIF').filter((_, n) => n % 3 > 0 && n < JUDGED_FRAMES);
  const wanted = madeUp(full);
  yield { name: `${clip}, the frames made up`, ours: psnr(madeUp(ours), wanted), peer: psnr(madeUp(peers), wanted) };
}

function h261Row(clip: keyof typeof CLIPS, size: Size): Row {
  const source = footage(clip, size, 3);
  const coded = scratch('feeds.h261');
  const wanted = lumas(source, size);
  const kilobits = (): number => Math.round((8 * statSync(coded).size) / wanted.length / 100);
  const judged = (command: string): string => {
    shell(command);
    return `${psnr(lumas(coded, size), wanted)} at ${kilobits()} kbit/s`;
  };
  const oursAt = (rate: number): string =>
    judged(`${MOLECAST} encode ${source} --bitrate ${rate}k -o ${coded} --force`);
  const ours = oursAt(64);
  const peer = judged(`ffmpeg -nostdin -v fatal -y -i ${source} ${PEER_H261} ${coded}`);
  const note = kilobits() > 70 ? `Molecast: ${oursAt(kilobits())}` : undefined;
  return { name: `${clip}, H.261 ${size} at 10 Hz and 64 kbit/s (peer: ffmpeg)`, ours, peer, note };
}

function predictionRow(clip: keyof typeof CLIPS): Row {
  const [width, height] = SIZES.CIF;
  const frames = lumas(footage(clip, 'CIF', 3), 'CIF');
  const tracker = new MotionTracker(width, height);
  const sums = { dense: 0, plain: 0, filtered: 0, samples: 0 };
  for (let n = 1; n < frames.length; n += PICTURES_BETWEEN_PREDICTIONS) {
    const [wanted, before] = [frames[n], frames[n - 1]].map((samples) => ({ samples, width, height }));
    const { plain, filtered } = blockMatchingErrors(wanted, before);
    tracker.next(before.samples);
    sums.dense += denseFieldError(wanted, before, tracker.next(wanted.samples));
    sums.plain += plain;
    sums.filtered += filtered;
    sums.samples += width * height;
  }
  const [dense, plain, filtered] = [sums.dense, sums.plain, sums.filtered].map((error) =>
    decibels(error, sums.samples),
  );
  return {
    name: `${clip}, prediction (peer: block matching; with a loop filter)`,
    ours: `${dense.toFixed(2)} dB`,
    peer: `${plain.toFixed(2)} dB; ${filtered.toFixed(2)} dB`,
    note: `gains ${(dense - plain).toFixed(2)}; ${(dense - filtered).toFixed(2)}`,
  };
}

export const suite: Suite = function* () {
  const clips = Object.keys(CLIPS) as (keyof typeof CLIPS)[];
  for (const clip of clips) yield* retimeRows(clip);
  for (const clip of clips) yield* [h261Row(clip, 'QCIF'), h261Row(clip, 'CIF')];
  for (const clip of clips) yield predictionRow(clip);
};
