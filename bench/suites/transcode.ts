import { highMaster, programme, quadMaster, SLOW } from '../footage.js';
import { describeUsage, FFMPEG, measure, MOLECAST, race, scratch, type Suite } from '../harness.js';

const OUTPUT = scratch('transcode.ts');

function transcode(input: string, bitRate: number, options = ''): string {
  return `${MOLECAST} transcode ${input} --bitrate ${bitRate} ${options} --force -o ${OUTPUT}`;
}

export const suite: Suite = function* () {
  const standard = quadMaster();
  const high = highMaster('flower_720p30.264');
  const minute = programme(standard, 5e6);
  const highMinute = programme(high, 12e6);
  const peer = `${FFMPEG} -i ${minute} ${standard.coding(3e6)} -c:a copy`;
  const once = (command: string): string => describeUsage(measure(command));
  yield race('a minute of 576i, 5 to 3 Mbit/s', transcode(minute, 3e6), `${peer} ${OUTPUT}`);
  yield race('the same, fast', transcode(minute, 3e6, '--effort fast'), `${peer} ${OUTPUT}`);
  const best = once(transcode(minute, 3e6, '--effort best'));
  yield { name: 'the same, best', ours: best, peer: once(`${peer} ${SLOW} ${OUTPUT}`), note: 'ffmpeg slow' };
  yield { name: 'ten minutes of it', ours: once(transcode(programme(standard, 5e6, 10), 3e6)) };
  const highPeer = `${FFMPEG} -i ${highMinute} ${high.coding(7e6)} -c:a copy ${OUTPUT}`;
  yield { name: 'a minute of 720p50, 12 to 7 Mbit/s', ours: once(transcode(highMinute, 7e6)), peer: once(highPeer) };
  yield { name: 'ten minutes of 720p50', ours: once(transcode(programme(high, 12e6, 10), 7e6)) };
};
