// npm run bench [-- SUITE...]: Molecast beside ffmpeg in one run, as Markdown tables.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename } from 'node:path';
import { shell, type Suite } from './harness.js';

const known = readdirSync('bench/suites').map((file) => basename(file, '.ts'));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown) throw new Error(`no suite is called ${unknown}; there are: ${known.join(', ')}`);

const ffmpegVersion = shell('ffmpeg -version').toString().split(' ')[2];
console.log(`${cpus().length} x ${cpus()[0].model}; Node ${process.version}; ffmpeg ${ffmpegVersion}`);
for (const name of asked.length ? asked : known) {
  const { suite } = (await import(`./suites/${name}.ts`)) as { suite: Suite };
  console.log(`\n### ${name}\n\n| | Molecast | peer | |\n|---|---|---|---|`);
  for await (const row of suite()) console.log(`| ${row.name} | ${row.ours} | ${row.peer ?? ''} | ${row.note ?? ''} |`);
}
