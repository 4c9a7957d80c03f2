import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RepairReport } from '#jobs';
import { type Format, seededRandom, transmit } from '../damage/channel.js';
import { type Score, scorer } from '../damage/experiment.js';
import { cached, CORPUS, FFMPEG, MOLECAST, quoted, race, type Row, scratch, shell, type Suite } from '../harness.js';

const PACKET_BYTES = 188;
const VIDEO_PID = 0x100;
const LOSS_PERCENTS = [0.1, 0.3, 1];
const RATIOS_DB = [6, 7, 8, 9];
const CODINGS: Record<Format, { name: string; options: string }> = {
  mpeg2: { name: 'MPEG-2', options: '-c:v mpeg2video -q:v 5 -g 12 -bf 2 -f mpeg2video' },
  h264: {
    name: 'H.264',
    options: '-c:v libx264 -profile:v baseline -qp 26 -g 12 -x264-params slice-max-mbs=22 -f h264',
  },
};

const source = (file: string): string => quoted(join(CORPUS, 'source', file));
const percent = (share: number, digits: number): string => `${(100 * share).toFixed(digits)}%`;

function withLoss(stream: Buffer, share: number): Buffer {
  const random = seededRandom(1);
  const packets = Array.from({ length: stream.length / PACKET_BYTES }, (_, n) =>
    stream.subarray(n * PACKET_BYTES, (n + 1) * PACKET_BYTES),
  );
  return Buffer.concat(packets.filter((packet) => (packet.readUInt16BE(1) & 0x1fff) !== VIDEO_PID || random() > share));
}

/** Of the luma of two streams as ffmpeg decodes them, with a lost frame's place kept. */
function lumaPsnr(file: string, reference: string): string {
  const filter = '[0]setpts=PTS-STARTPTS[a];[1]setpts=PTS-STARTPTS[b];[b][a]psnr';
  const log = shell(
    `ffmpeg -nostdin -threads 1 -i ${file} -i ${reference} -lavfi '${filter}' -f null - 2>&1`,
  ).toString();
  return `${Number(/PSNR y:(\S+)/.exec(log)?.[1]).toFixed(1)} dB`;
}

function* lossRows(): Generator<Row> {
  const coding =
    '-r 25 -s 720x576 -frames:v 125 -an -c:v mpeg2video -b:v 5M -maxrate 8M -bufsize 1835k -g 12 -bf 2 -threads 1';
  const clean = cached(
    'damage-clean.ts',
    (output) => `${FFMPEG} -stream_loop -1 -i ${source('flower_720p30.264')} ${coding} ${output}`,
  );
  const damaged = scratch('damage-lossy.ts');
  const repaired = scratch('damage-repaired.ts');
  const repair = `${MOLECAST} repair ${damaged} -o ${repaired} --force`;
  for (const lost of LOSS_PERCENTS) {
    writeFileSync(damaged, withLoss(readFileSync(clean), lost / 100));
    const { cloned, refitted, fresh } = (JSON.parse(shell(`${repair} --json`).toString()) as RepairReport).macroblocks!;
    yield {
      name: `${lost}% of video packets lost: PSNR of the repaired stream (peer: ffmpeg's concealment)`,
      ours: lumaPsnr(repaired, clean),
      peer: lumaPsnr(damaged, clean),
      note: `${percent(cloned / (cloned + refitted + fresh), 1)} cloned`,
    };
  }
  const recode = `${FFMPEG} -v quiet -i ${damaged} ${coding} ${scratch('damage-peer.ts')}`;
  yield race('repair of 5 s of SD at 1% loss (peer: ffmpeg, recoding)', repair, recode);
}

function speedRow(): Row {
  const coding = '-frames:v 300 -c:v libx264 -preset veryfast -profile:v baseline -refs 3 -b:v 3M -f h264';
  const feed = cached(
    'damage-feed.264',
    (output) => `${FFMPEG} -stream_loop -1 -i ${source('dog_720p30.mp4')} ${coding} ${output}`,
  );
  return race(
    '300 frames of 720p H.264 decoded',
    `${MOLECAST} decode ${feed} --plain -o -`,
    `${FFMPEG} -i ${feed} -f yuv4mpegpipe -`,
  );
}

function describeScore({ detected, falseAlarms, psnr }: Score): string {
  return `${percent(detected, 0)}, ${percent(falseAlarms, 2)}, ${psnr.toFixed(1)} dB`;
}

function* channelRows(format: Format): Generator<Row> {
  const { name, options } = CODINGS[format];
  const input = `-stream_loop -1 -i ${source('dog_720p30.mp4')} -s 352x288 -frames:v 96 -threads 1`;
  const clean = readFileSync(cached(`damage-channel.${format}`, (output) => `${FFMPEG} ${input} ${options} ${output}`));
  for (const ratioDb of RATIOS_DB) {
    const reception = transmit(clean, format, ratioDb, 1);
    const score = scorer(clean, format, reception);
    yield {
      name: `${name} over BPSK at ${ratioDb} dB: detected, false alarms, PSNR (soft; peer: hard)`,
      ours: describeScore(score('soft')),
      peer: describeScore(score('hard')),
      note: `${reception.errors.length} wrong bits`,
    };
  }
}

export const suite: Suite = function* () {
  yield* lossRows();
  yield speedRow();
  yield* channelRows('mpeg2');
  yield* channelRows('h264');
};
