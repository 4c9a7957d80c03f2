// Decoding, the round trip through baseband, and encoding with no MOLE.
import { highMaster, type Master, programme, quadMaster } from '../footage.js';
import { describeUsage, FFMPEG, measure, MOLECAST, race, type Row, scratch, type Suite } from '../harness.js';

const OUTPUT = scratch('mole.m2v');

const roundTrip = (input: string): string =>
  `${MOLECAST} decode ${input} -o - | ${MOLECAST} encode - --force -o ${OUTPUT}`;

function decoding(name: string, input: string): Row {
  const peer = `${FFMPEG} -threads 1 -i ${input} -an -f yuv4mpegpipe - >/dev/null`;
  return race(`decode ${name}, one thread`, `${MOLECAST} decode ${input} --plain --threads 1 -o - >/dev/null`, peer);
}

function peerRoundTrip(input: string, master: Master, bitRate: number): string {
  const decode = `${FFMPEG} -i ${input} -an -pix_fmt yuv422p10le -strict -1 -f yuv4mpegpipe -`;
  return `${decode} | ${FFMPEG} -i - -pix_fmt yuv420p ${master.coding(bitRate)} ${OUTPUT}`;
}

export const suite: Suite = function* () {
  const master = quadMaster();
  const minute = programme(master, 5e6);
  yield decoding('a minute of 576i', minute);
  yield race('the same through 10-bit baseband and back', roundTrip(minute), peerRoundTrip(minute, master, 5e6));
  yield race(
    'encode 192 frames of 576i with no MOLE, 3 Mbit/s',
    `${MOLECAST} encode ${master.path} --bitrate 3M --force -o ${OUTPUT}`,
    `${FFMPEG} -i ${master.path} ${master.coding(3e6)} ${OUTPUT}`,
  );
  const high = highMaster('flower_720p30.264');
  const highMinute = programme(high, 18e6);
  yield { name: 'a minute of 720p50 through baseband and back', ours: describeUsage(measure(roundTrip(highMinute))) };
};
