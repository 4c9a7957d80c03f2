// The clean files that cases start from: small, so that many cases run, and made anew for each run.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runJob, writeIndex } from '#jobs';
import { modulate } from '../bench/damage/channel.js';

const PICTURES = '-f lavfi -i testsrc2=size=96x64:rate=25:duration=0.56';
const QCIF = '-f lavfi -i testsrc2=size=176x144:rate=30000/1001:duration=0.2';
const SOUND = '-f lavfi -i sine=frequency=700:sample_rate=48000:duration=0.56';
const MPEG2 = '-c:v mpeg2video -g 6 -bf 2 -b:v 300k -maxrate 600k -bufsize 400k';
const BASELINE = '-c:v libx264 -profile:v baseline -pix_fmt yuv420p -g 8 -refs 3';

/** ffmpeg's options for each file. */
const CODED = {
  'plain.m2v': `${PICTURES} ${MPEG2}`,
  'interlaced.m2v':
    `${PICTURES} ${MPEG2} -pix_fmt yuv422p -flags +ildct+ilme` + ' -alternate_scan 1 -intra_vlc 1 -dc 10 -ps 100',
  'mpeg1.m1v': `${PICTURES} -s 90x50 -c:v mpeg1video -g 6 -bf 1`,
  'layer2.ts': `${PICTURES} ${SOUND} ${MPEG2} -c:a mp2 -b:a 64k`,
  'mixed.ts': `${PICTURES} ${SOUND} ${MPEG2} -map 0 -map 1 -map 1 -ac 2 -c:a:0 ac3 -b:a:0 64k -c:a:1 s302m -strict -2`,
  'mpeg2.vob': `${PICTURES} ${SOUND} ${MPEG2} -map 0 -map 1 -map 1 -c:a:0 mp2 -c:a:1 ac3 -b:a 64k`,
  'mpeg1.mpg': `${PICTURES} ${SOUND} -c:v mpeg1video -c:a mp2 -b:a 64k`,
  'stereo.mp2': `${SOUND} -t 0.2 -ac 2 -b:a 128k`,
  'half-rate.mp2': `${SOUND} -ar 24000 -b:a 32k`,
  'qcif.h261': `${QCIF} -q:v 12`,
  'cif.h261': `${QCIF} -s 352x288 -frames:v 3 -q:v 20`,
  'slices.264': `${PICTURES} ${BASELINE} -x264-params slice-max-mbs=7:partitions=all`,
  'cropped.264': `${PICTURES} ${BASELINE} -s 90x50 -qp 8`,
  'plain.y4m': `${PICTURES} -frames:v 4 -pix_fmt yuv420p`,
  'plain.wav': `${SOUND} -t 0.1 -ac 2`,
  'float.wav': `${SOUND} -t 0.1 -ar 44100 -c:a pcm_f32le -rf64 always`,
};

const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16"><circle cx="8" cy="8" r="7" fill="red"/></svg>';

const EDL = `TITLE: Seed
FCM: NON-DROP FRAME
001  A     AA/V C        00:00:00:01 00:00:00:09 01:00:00:00 01:00:00:08
* FROM CLIP NAME: first
002  A     V    C        00:00:00:09 00:00:00:09 01:00:00:08 01:00:00:08
002  B     V    D    003 00:00:00:02 00:00:00:08 01:00:00:08 01:00:00:14
003  B     B    C        00:00:00:08 00:00:00:08 01:00:00:14 01:00:00:14
003  BL    B    W001 002 00:00:00:00 00:00:00:03 01:00:00:14 01:00:00:17
004  A     V    C        00:00:00:00 00:00:00:02 01:00:00:17 01:00:00:21
M2   A     012.5         00:00:00:00
* SOURCE FILE: layer2.ts
`;

function otioTimeline(): object {
  const time = (value: number): object => ({ OTIO_SCHEMA: 'RationalTime.1', rate: 25, value });
  const item = (schema: string, start: number, frames: number, more = {}): object => ({
    OTIO_SCHEMA: schema,
    source_range: { start_time: time(start), duration: time(frames) },
    ...more,
  });
  const track = (kind: string, ...children: object[]): object => ({ OTIO_SCHEMA: 'Track.1', kind, children });
  const dissolve = {
    OTIO_SCHEMA: 'Transition.1',
    transition_type: 'SMPTE_Dissolve',
    in_offset: time(1),
    out_offset: time(2),
  };
  const first = item('Clip.1', 1, 6, {
    name: 'A',
    media_reference: { OTIO_SCHEMA: 'ExternalReference.1', target_url: 'file:///A.ts' },
  });
  const slowed = item('Clip.1', 2, 4, { name: 'B', effects: [{ OTIO_SCHEMA: 'LinearTimeWarp.1', time_scalar: 0.5 }] });
  const nested = item('Stack.1', 1, 3, { children: [track('Video', slowed)] });
  const second = item('Clip.1', 3, 6, { name: 'B' });
  const children = [track('Video', first, dissolve, second, item('Gap.1', 0, 2), nested), track('Audio', first)];
  return { OTIO_SCHEMA: 'Timeline.1', global_start_time: time(90000), tracks: { OTIO_SCHEMA: 'Stack.1', children } };
}

function findFfmpeg(): string {
  if (!spawnSync('ffmpeg', ['-version']).error) return 'ffmpeg';
  return (createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg') as { path: string }).path;
}

export async function makeSeeds(folder: string): Promise<void> {
  const at = (name: string): string => join(folder, name);
  const ffmpeg = findFfmpeg();
  for (const [name, options] of Object.entries(CODED)) {
    const format = name.endsWith('.264') ? ['-f', 'h264'] : [];
    execFileSync(ffmpeg, ['-nostdin', '-v', 'error', ...options.split(' '), '-threads', '1', ...format, at(name)]);
  }
  for (const name of ['plain.m2v', 'layer2.ts', 'slices.264']) {
    writeFileSync(at(`${name}.soft`), modulate(readFileSync(at(name))));
  }
  writeFileSync(at('list.edl'), EDL);
  writeFileSync(at('logo.svg'), LOGO);
  writeFileSync(at('list.otio'), JSON.stringify(otioTimeline(), null, 1));
  await writeIndex(at('layer2.ts'), at('layer2.idx'));

  const decode = (input: string, output: string, more = {}): Promise<unknown> =>
    runJob({ type: 'decode', input: at(input), output: at(output), ...more });
  await decode('plain.m2v', 'mole.y4m');
  await decode('interlaced.m2v', 'mole.v210');
  await decode('plain.m2v', 'sided.y4m', { plain: true, side: at('video.side') });
  await decode('stereo.mp2', 'mole.wav');
  await decode('stereo.mp2', 'sided.wav', { side: at('sound.side') });
}
