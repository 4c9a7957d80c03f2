import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { CLI, CORPUS, describeWithCorpus, ffmpeg, molecast, psnr, scratchFolder } from '../support/environment.js';
import { Client, database, Process, stopProcessesAfterAll, untilGone } from './harness.js';

jest.setTimeout(300_000);
stopProcessesAfterAll();
const scratch = scratchFolder();

/** With nothing on the PATH, so with no ffmpeg, and with a setting that it must not take. */
const demo = (...args) =>
  new Process([process.execPath, CLI, 'demo', ...args], { PATH: '', MOLECAST_REQUIRE_KEYS: 'true' });
const hidden = (folder) => readdirSync(folder).filter((name) => name.startsWith('.'));
const copied = (path, track, format) => ffmpeg('-i', path, '-map', `0:${track}:0`, '-c', 'copy', '-f', format, '-');
const luma = (path) =>
  ffmpeg('-xerror', '-i', path, '-vsync', 0, '-s', '176x144', '-pix_fmt', 'gray', '-f', 'rawvideo', '-');

test('the demo runs its jobs on its own clips, keeps the console up, and stops cleanly', async () => {
  const file = (name = '') => scratch(`own/${name}`);
  const running = demo('--output', file(), '--keep');
  for (const step of [/^ingest/m, /^look-up/m]) await running.says(step);
  const [, url] = await running.says(/The console is at (\S+) /);
  const { items } = await new Client(url).get('/v1/jobs?status=completed');
  expect(
    items
      .map(({ type }) => type)
      .reverse()
      .join(' '),
  ).toBe('conform transcode logo decode decode encode repair retime mosaic retime');
  expect(running.said).toMatch(/^look-up +10:00:03:00 in programme\.ts is frame 75,/m);
  expect(running.said).toMatch('its video is the same bytes');
  const { pid } = database(file(hidden(file())[0]));

  expect(await running.stop('SIGINT')).toBe(0);
  await untilGone(pid);
  expect(hidden(file())).toEqual([]);
  for (const [track, format] of [
    ['v', 'mpeg2video'],
    ['a', 'mp2'],
  ]) {
    expect(
      copied(file('second-generation.ts'), track, format).equals(copied(file('programme.ts'), track, format)),
    ).toBe(true);
  }
  const programme = luma(file('programme.ts'));
  const frameBytes = 176 * 144;
  const frame = (frames, n) => frames.subarray(n * frameBytes, (n + 1) * frameBytes);
  expect(programme.length).toBe(150 * frameBytes);
  expect(frame(programme, 90)).toEqual(frame(luma(file('dusk.ts')), 62));
  expect(psnr(frame(programme, 0), frame(programme, 20))).toBeLessThan(30);
  expect(psnr(luma(file('repaired.ts')), programme)).toBeGreaterThan(35);
  const pcm = ffmpeg('-i', file('programme.ts'), '-t', 1, '-f', 's8', '-');
  expect(Math.max(...new Int8Array(pcm))).toBeGreaterThan(8);
});

test('an interrupted demo leaves no service and no partial file', async () => {
  const running = demo('--output', scratch('cut-short'));
  await running.says(/^generate/);
  expect([await running.stop('SIGTERM'), hidden(scratch('cut-short'))]).toEqual([143, []]);
});

test('a file that is missing, or that the demo would overwrite, is refused at once', () => {
  mkdirSync(scratch('again'));
  writeFileSync(scratch('again/programme.ts'), 'mine');
  expect(molecast('demo', scratch('none.ts'), '-o', scratch('again'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('no such file'),
  });
  expect(molecast('demo', scratch('again/programme.ts'), '-o', scratch('again'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching('would overwrite it'),
  });
  expect(readFileSync(scratch('again/programme.ts'), 'utf8')).toBe('mine');
});

describeWithCorpus('the demo on a DVB capture', () => {
  test('gives a transcode that ffmpeg decodes, with its sound and subtitles', async () => {
    const source = join(CORPUS, 'mpeg2/dvb_bbc_704x576i_dvbsub.ts');
    const output = scratch('capture/transcoded.ts');
    const running = demo(source, '--output', scratch('capture'));
    expect([await running.exited, running.said]).toEqual([0, expect.stringMatching('its video is the same bytes')]);
    expect(luma(output).length).toBe(115 * 176 * 144);
    expect(ffmpeg('-xerror', '-i', output, '-map', '0:a', '-ac', 1, '-f', 's8', '-').length / 48_000).toBeGreaterThan(
      4.6,
    );
    // Subtitles that are coded again must first have been decoded.
    const subtitles = (path) =>
      ffmpeg('-i', path, '-map', '0:s', '-c:s', 'dvbsub', '-f', 'framecrc', '-')
        .toString()
        .match(/0x\w+$/gm);
    // The capture ends inside its last subtitle packet, which is dropped.
    expect(subtitles(output)).toEqual(subtitles(source).slice(0, 22));
  });
});
