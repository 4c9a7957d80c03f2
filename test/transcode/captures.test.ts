import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { probe, runJob, verify } from '#jobs';
import { bufferFault, displayed, picturesOf } from '../conform/stream.js';
import { CORPUS, describeWithCorpus, psnr, scratchFolder } from '../support/environment.js';
import { ourSamples, theirSamples } from '../video/support.js';

const scratch = scratchFolder();

async function transcode(name, options) {
  const [input, output] = [join(CORPUS, 'mpeg2', name), scratch(`${name}-${options.bitrate}.ts`)];
  const report = await runJob({ type: 'transcode', input, output, ...options }, { threads: 1 });
  expect(bufferFault(output)).toBe('');
  expect((await verify(output)).faults).toEqual([]);
  return { input, output, report };
}

describeWithCorpus('real streams', () => {
  test.each([
    ['dvb_bbc_704x576i_dvbsub.ts', 1.5e6, 36],
    ['fate_mpeg2_field_encoding.ts', 3e6, 30],
    ['fate_mpeg2_field_encoding.ts', 8e6, 50],
    ['mpeg1_megapeg_236x172_mp2.mpg', 200e3, 28],
  ])('%s at %i keeps its pictures and its other tracks', async (name, bitrate, least) => {
    const { input, output } = await transcode(name, { bitrate });
    expect(psnr(theirSamples(output), await ourSamples(input))).toBeGreaterThan(least);
    const kinds = async (path) => (await probe(path)).tracks.map(({ kind }) => kind);
    expect(await kinds(output)).toEqual(await kinds(input));
  });

  test('the ATSC capture keeps its captions, frame by frame', async () => {
    const { input, output, report } = await transcode('atsc_704x480i_cc_ac3.ts', { preset: 'atsc', bitrate: 1.5e6 });
    const captions = (path) =>
      displayed(picturesOf(path)).map(({ userData }) => userData.filter((hex) => hex.startsWith('47413934')));
    expect(captions(output).flat().length).toBeGreaterThanOrEqual(report.frames);
    expect(captions(input).join('|')).toContain(captions(output).join('|'));
  });

  test('XDCAM HD422 becomes DVB HD', async () => {
    const { output } = await transcode('apple_xdcam_hd422_720p.mov', { preset: 'dvb-hd', bitrate: 12e6 });
    expect((await probe(output)).video).toMatchObject({ width: 1280, height: 720, chroma: '420' });
  });
});
