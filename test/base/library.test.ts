// The built library, as a program outside the package uses it.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { ffmpeg, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const input = scratch('in.m2v');
const output = scratch('out.m2v');

/** Gives what a program returns, or the error that it throws. */
function run(program) {
  const source = `import * as molecast from 'molecast'; const [input, output] = process.argv.slice(1);
    const result = await (async () => { ${program} })().catch(({ name, message }) => ({ name, message }));
    console.log(JSON.stringify(result));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', source, input, output], { encoding: 'utf8' }),
  );
}

beforeAll(() => ffmpeg('-f', 'lavfi', '-i', 'testsrc2=s=176x144:d=8', '-c:v', 'mpeg2video', '-q:v', 2, input));

test('it exports these names: one may be added, and none removed', () => {
  expect(run('return Object.keys(molecast)')).toEqual([
    'EdlError',
    'InputError',
    'UsageError',
    'conform',
    'decode',
    'encode',
    'findFrame',
    'logo',
    'mosaic',
    'openIndex',
    'previewConform',
    'probe',
    'repair',
    'retime',
    'stuff',
    'transcode',
    'verify',
    'writeIndex',
  ]);
});

test('a cancelled job leaves nothing behind', () => {
  expect(
    run(`const control = new AbortController();
    const onProgress = (share) => share > 0 && control.abort();
    await molecast.transcode({ input, output, bitrate: 200000 }, { signal: control.signal, onProgress });`).name,
  ).toBe('AbortError');
  expect(readdirSync(scratch())).toEqual(['in.m2v']);
});

test('a job runs on threads, and its output can be verified and searched', () => {
  expect(
    run(`const { frames } = await molecast.transcode({ input, output, bitrate: 200000 }, { threads: 2 });
    return [frames, (await molecast.verify(output)).ok, (await molecast.findFrame(output, '00:00:02:00')).frame];`),
  ).toEqual([200, true, 50]);
});

test('a rate may be written as the command line takes it', () => {
  expect(
    run(`const rateOf = async (bitrate) => (await molecast.transcode({ input, output, bitrate, force: true })).bitrate;
    return (await rateOf('0.2M')) === (await rateOf(200000));`),
  ).toBe(true);
});

test('mistakes are errors that say what is wrong', () => {
  expect(run('await molecast.transcode({ input })')).toEqual({
    name: 'UsageError',
    message: 'transcode needs the option "output"',
  });
  expect(run("await molecast.transcode({ input: input + '.gone', output, bitrate: 200000, force: true })")).toEqual({
    name: 'InputError',
    message: `${input}.gone: no such file or folder`,
  });
});
