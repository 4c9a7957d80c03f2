import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { JobRequest } from '../../../apps/api/jobs/jobs.schemas.js';
import { describeNeeding, ffmpeg, onPath } from '../../support/environment.js';
import { environment, makeClip } from '../harness.js';

const page = readFileSync('docs/api.md', 'utf8');

export function describeDocumentation(site) {
  describeNeeding('curl and jq on the PATH', onPath('curl') && onPath('jq'), 'the commands in docs/api.md', () => {
    test('run as they stand', async () => {
      const file = (name = '') => site.scratch(`manual/${name}`);
      mkdirSync(file());
      copyFileSync(site.clip, file('a.ts'));
      makeClip(file('b.ts'), { source: 'testsrc' });
      ffmpeg('-f', 'lavfi', '-i', 'color=red:s=48x32', '-frames:v', 1, file('logo.png'));
      const script = [...page.matchAll(/^```sh\n([^]*?)^```$/gm)].map(([, block]) => block).join('');
      const env = environment({ API: site.api.url, no_proxy: '127.0.0.1' });
      await promisify(execFile)('bash', ['-euo', 'pipefail', '-c', script], { cwd: file(), env });

      const frames = (name) =>
        ffmpeg('-xerror', '-i', file(name), '-vsync', 0, '-s', '2x2', '-pix_fmt', 'gray', '-f', 'rawvideo', '-')
          .length / 4;
      expect(['small.ts', 'branded.ts', 'cut.ts', 'a.y4m', 'playout.ts', 'frame.png'].map(frames)).toEqual([
        50, 50, 50, 50, 25, 1,
      ]);
      const video = (path) => ffmpeg('-i', path, '-c:v', 'copy', '-f', 'mpeg2video', '-');
      expect(video(file('small.ts')).length).toBeLessThan(0.6 * video(site.clip).length);
      const [red] = ffmpeg(
        '-i',
        file('branded.ts'),
        '-vf',
        'crop=2:2:56:32',
        '-frames:v',
        1,
        '-pix_fmt',
        'rgb24',
        '-f',
        'rawvideo',
        '-',
      );
      expect(red).toBeGreaterThan(240);
      expect(readFileSync(file('again.m2v')).equals(video(site.clip))).toBe(true);
    });
  });

  describe('OpenAPI', () => {
    test('has the routes that docs/api.md lists, and a valid example of each type of job', async () => {
      const { paths } = await site.api.get('/docs-json');
      const described = Object.entries(paths).flatMap(([path, methods]) =>
        Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
      );
      expect([...page.matchAll(/^\| `([A-Z]+ [^?`]+)/gm)].map(([, route]) => route).sort()).toEqual(described.sort());
      const { examples } = paths['/v1/jobs'].post.requestBody.content['application/json'];
      const types = Object.values(examples).map(({ value }) => JobRequest.parse(value).type);
      expect(types.sort()).toEqual(JobRequest.options.map(({ shape }) => shape.type.value).sort());
      expect((await site.api.get('/docs')).toString()).toMatch('swagger-ui');
    });
  });
}
