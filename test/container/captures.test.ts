import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { leastMuxRate, openVideo, passThrough } from '#container';
import { verify } from '../../libs/jobs/inspect/verify.js';
import { CORPUS, describeWithCorpus } from '../support/environment.js';
import { remultiplex, same, unitBytes, videoBytes, write } from './support.js';

const capture = (name) => join(CORPUS, 'mpeg2', name);
const DVB = ['dvb_bbc_704x576i_dvbsub.ts', 'dvb_rai_mux_576i_teletext.ts'];

describeWithCorpus('real captures', () => {
  test.each([...DVB, 'fate_mpeg2_field_encoding.ts'])('%s passes verify as it was broadcast', async (name) => {
    expect((await verify(capture(name))).faults).toEqual([]);
  });

  test('a sound track on another clock than its programme is carried whole', async () => {
    const source = await openVideo(capture(DVB[1]), { program: 3403 });
    const { path, warnings } = write('3403.ts', videoBytes(source), passThrough(source));
    const described = ({ sideTracks }) => unitBytes(sideTracks.find(({ pid }) => pid === 697));
    expect([warnings, same(described(await openVideo(path)), described(source))]).toEqual([[], true]);
    expect(described(source).length).toBeGreaterThan(9000);
  });

  test.each([...DVB, 'atsc_704x480i_cc_ac3.ts', 'fate_mpeg2_field_encoding.ts', 'exoplayer_scte35_640x426.ts'])(
    '%s is multiplexed again with every track in sync, and passes verify',
    async (name) => {
      const source = await openVideo(capture(name));
      const { bitRate, frameRate } = source.video.format;
      const muxRate = leastMuxRate({ videoRate: Math.min(bitRate, 15e6), frameRate, sideTracks: source.sideTracks });
      const { path } = await remultiplex(capture(name), name, { muxRate });
      const copy = await openVideo(path);
      expect(same(videoBytes(copy), videoBytes(source))).toBe(true);
      const contents = ({ sideTracks }, fromTicks) =>
        sideTracks.map(({ kind, pid, language, units }) => ({
          kind,
          pid,
          language,
          units: [...units(fromTicks)].map(({ timeTicks, unstamped, data }) => [
            unstamped || Math.round(timeTicks),
            data.length,
            data.at(-5),
          ]),
        }));
      expect(contents(copy)).toEqual(contents(source, -180_000));
      expect((await verify(path)).faults).toEqual([]);
    },
  );
});
