import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CODEC_DELAY_SAMPLES } from '#audio';
import {
  cached,
  CORPUS,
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
import { noiseToMask } from '../noise-to-mask.js';

const CLIPS = { music: 'audio_music_44k_lossless.flac', strings: 'audio_brahms_strings.ogg' };
const SPEED_SECONDS = 300;
const KILOBITS = [128, 192, 256];
/** twolame's default, and its other psychoacoustic model with joint stereo. */
const TWOLAME_SETTINGS = ['', '-P 4 -m j'];

const source = (file: string): string => quoted(join(CORPUS, 'source', file));

function* speedRows(): Generator<Row> {
  const looped = `${FFMPEG} -stream_loop -1 -i ${source(CLIPS.music)} -t ${SPEED_SECONDS} -ar 48000`;
  const master = cached('audio-master.wav', (output) => `${looped} ${output}`);
  const first = cached('audio-first.mp2', (output) => `${FFMPEG} -i ${master} -b:a 192k ${output}`);
  const [wav, second, peerWav, peerSecond] = ['ours.wav', 'ours.mp2', 'peer.wav', 'peer.mp2'].map((name) =>
    scratch(`audio-${name}`),
  );
  const roundTrip = `${MOLECAST} decode ${first} -o ${wav} --force && ${MOLECAST} encode ${wav} -o ${second} --force`;
  const peerDecode = `${FFMPEG} -i ${first} -c:a pcm_s24le ${peerWav}`;
  const peerRoundTrip = `${peerDecode} && ${FFMPEG} -i ${peerWav} -b:a 192k ${peerSecond}`;
  yield race('5 min of Layer II to 24-bit WAV and back (peer: ffmpeg)', roundTrip, peerRoundTrip);
  const ours = `${(SPEED_SECONDS / measure(roundTrip).seconds).toFixed(0)}x real time`;
  yield {
    name: 'the same round trip',
    ours,
    note: readFileSync(second).equals(readFileSync(first)) ? 'the same bytes' : 'OTHER BYTES',
  };
  const fresh = `${MOLECAST} encode ${master} -o ${second} --bitrate 192k --force`;
  yield race(
    '5 min coded afresh at 192 kbit/s (peer: twolame)',
    fresh,
    `twolame --quiet -b 192 ${master} ${peerSecond}`,
  );
}

function samplesOf(input: string): Float32Array {
  return new Float32Array(Uint8Array.from(shell(`${FFMPEG} ${input} -f f32le -`)).buffer);
}

function* qualityRows(name: string, file: string): Generator<Row> {
  const master = cached(
    `audio-${name}.wav`,
    (output) => `${FFMPEG} -i ${source(file)} -ss 12 -t 12 -ar 48000 ${output}`,
  );
  const reference = samplesOf(`-i ${master}`);
  const coded = scratch('audio-coded.mp2');
  const judged = (command: string): string => {
    shell(command);
    const decoded = samplesOf(`-c:a mp2float -i ${coded}`).subarray(2 * CODEC_DELAY_SAMPLES);
    const { totalDecibels, disturbedShare } = noiseToMask(reference, decoded, 2);
    return `${totalDecibels.toFixed(1)} dB, ${(100 * disturbedShare).toFixed(0)}%`;
  };
  for (const kilobits of KILOBITS) {
    yield {
      name: `${name} at ${kilobits} kbit/s: noise to mask, disturbed frames`,
      ours: judged(`${MOLECAST} encode ${master} -o ${coded} --bitrate ${kilobits}k --force`),
      peer: TWOLAME_SETTINGS.map((settings) =>
        judged(`twolame --quiet -b ${kilobits} ${settings} ${master} ${coded}`),
      ).join('; '),
      note: `twolame: default; ${TWOLAME_SETTINGS[1]}`,
    };
  }
}

export const suite: Suite = function* () {
  yield* speedRows();
  for (const [name, file] of Object.entries(CLIPS)) yield* qualityRows(name, file);
};
