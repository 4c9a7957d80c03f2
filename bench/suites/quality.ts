// Picture quality against the master. It also draws the rate-distortion plots in docs/images.
import { statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { highMaster, type Master, peerCoding, quadMaster, qualityOf, standardMaster } from '../footage.js';
import { MOLECAST, type Row, scratch, shell, type Suite } from '../harness.js';
import { type Curve, plotCurves } from '../plot.js';

const OUTPUT = scratch('quality.m2v');
const FIRST_RATE = 5e6;
const SECOND_RATE = 3e6;

function ours(command: string, input: string, bitRate: number, options = ''): string {
  shell(`${MOLECAST} ${command} ${input} --bitrate ${bitRate} ${options} --force -o ${OUTPUT}`);
  return OUTPUT;
}

function plot(file: string, title: string, master: Master, firstRate: number, rates: number[]): Row {
  const first = peerCoding(master, master.path, firstRate, true);
  const curve = (name: string, code: (bitRate: number) => string): Curve => ({
    name,
    isPeer: name.startsWith('ffmpeg'),
    points: rates.map((bitRate) => {
      const path = code(bitRate);
      return { rate: (8 * statSync(path).size) / master.seconds / 1e6, ...qualityOf(path, master) };
    }),
  });
  const curves = [
    ...['best', 'normal', 'fast'].map((effort) =>
      curve(`Molecast, ${effort}`, (rate) => ours('transcode', first, rate, `--effort ${effort}`)),
    ),
    curve('ffmpeg slow, from the master', (rate) => peerCoding(master, master.path, rate, true)),
    curve('ffmpeg slow', (rate) => peerCoding(master, first, rate, true)),
    curve('ffmpeg default', (rate) => peerCoding(master, first, rate, false)),
  ];
  writeFileSync(`docs/images/${file}`, plotCurves(title, curves));
  return { name: title, ours: `docs/images/${file}` };
}

function* rows(master: Master): Generator<Row> {
  const name = basename(master.path, '.y4m');
  const first = peerCoding(master, master.path, FIRST_RATE, true);
  const describe = (path: string): string => {
    const { psnr, ssim } = qualityOf(path, master);
    return `${psnr.toFixed(2)} dB, SSIM ${ssim.toFixed(4)}`;
  };
  const transcoded = (options: string): string => describe(ours('transcode', first, SECOND_RATE, options));
  const peer = (source: string, slow: boolean): string => describe(peerCoding(master, source, SECOND_RATE, slow));
  yield { name: `${name}: fast`, ours: transcoded('--effort fast'), peer: peer(first, false), note: 'ffmpeg default' };
  yield { name: `${name}: normal`, ours: transcoded(''), peer: peer(first, true), note: 'ffmpeg slow' };
  yield {
    name: `${name}: best`,
    ours: transcoded('--effort best'),
    peer: peer(master.path, true),
    note: 'ffmpeg slow, from the master',
  };
  for (const quantiser of ['tm5', 'mse']) {
    yield { name: `${name}: fast, ${quantiser}`, ours: transcoded(`--effort fast --quantiser ${quantiser}`) };
  }
  const encoded = describe(ours('encode', master.path, SECOND_RATE));
  yield { name: `${name}: encode the master`, ours: encoded, peer: peer(master.path, false), note: 'ffmpeg default' };
}

export const suite: Suite = function* () {
  yield* rows(quadMaster());
  for (const clip of ['bedroom_540p30.mp4', 'blocks_720p30.mp4', 'dog_720p30.mp4']) yield* rows(standardMaster(clip));
  yield plot('rate-distortion-sd.svg', '576i from 5 Mbit/s', quadMaster(), FIRST_RATE, [2e6, 2.5e6, 3e6, 4e6]);
  yield plot(
    'rate-distortion-hd.svg',
    '720p50 from 12 Mbit/s',
    highMaster('flower_720p30.264'),
    12e6,
    [5e6, 6e6, 7.5e6, 9e6],
  );
};
