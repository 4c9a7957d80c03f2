import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { runJob } from '#jobs';
import { joinParts, runPart } from '../../libs/service/threads/job-steps.js';
import { firstGeneration } from '../mole/support.js';
import { scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const thread = { progress: () => undefined };

/** A work folder as another release left it. */
function begunBy(version, name) {
  const folder = scratch(name);
  mkdirSync(folder);
  const input = firstGeneration(scratch(`${name}.m2v`), { frames: 200 });
  const spec = { type: 'transcode', input, output: scratch(`${name}.ts`), bitrate: 100_000, gopLength: 6 };
  const plan = { spec, shared: { jointLevelBits: 1 }, segments: [{}, {}] };
  writeFileSync(`${folder}/plan.json`, JSON.stringify({ version, plan, segmentsAPart: 1 }));
  writeFileSync(`${folder}/0.part`, 'in the layout of that release');
  return { spec, place: { folder, mediaRoot: scratch('media') } };
}

test('a job that the first release left half done is finished, with the bytes of one that is run whole', async () => {
  const { spec, place } = begunBy(1, 'earlier');
  await runPart({ ...place, part: 1 }, thread);
  await joinParts({ ...place, threads: 1, reportPath: scratch('report.json'), names: {} }, thread);
  await runJob({ ...spec, output: scratch('whole.ts') }, { threads: 1 });
  expect(readFileSync(spec.output).equals(readFileSync(scratch('whole.ts')))).toBe(true);
});

test('a job that a later release planned is refused', async () => {
  const { place } = begunBy(99, 'later');
  await expect(runPart({ ...place, part: 0 }, thread)).rejects.toThrow('planned by a later release');
});
